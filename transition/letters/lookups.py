"""What the letters of one run have in common, read once for the run."""

from functools import cache

from transition.charges.pricing.prices import Prices
from transition.letters.wording import current_text
from transition.models import Policy


class Lookups:
    def __init__(self) -> None:
        self.policy, self.text, self.prices = cache(_policy), cache(current_text), Prices()


def _policy(distributor_id: str) -> Policy:
    return Policy.objects.select_related("distributor").get(pk=distributor_id)
