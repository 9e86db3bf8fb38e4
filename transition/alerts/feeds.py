"""How a distributor's feeds stand."""

from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet

from customers.common.words import UK
from transition.models import Delivery, Policy
from transition.rules.working_days import add_working_days

#: The working days for which a feed may bring nothing (choice).
QUIET_DAYS = 2
_BY_HAND = (Delivery.Way.COMMAND, Delivery.Way.UPLOAD)


class Feed(NamedTuple):
    way: Delivery.Way
    #: Its last delivery of which something was taken.
    last: Delivery | None
    is_silent: bool


def feeds_of(policy: Policy, today: date) -> list[Feed]:
    """A feed is expected once it has delivered, until somebody says that it was stopped."""
    since, found = add_working_days(today, -QUIET_DAYS, policy.distributor.nation), []
    for way in Delivery.Way:
        taken = Delivery.seen_by([policy.pk]).filter(way=way).exclude(counts={})
        # Bounces come when they come, and say nothing of whether the feed is alive.
        last = taken.exclude(name__iendswith=".eml").first()
        is_quiet = bool(last and not last.was_last and last.at.astimezone(UK).date() < since)
        found.append(Feed(way, last, is_quiet and way not in _BY_HAND))
    return found


def refusals(distributor_ids: list[str]) -> QuerySet[Delivery]:
    return Delivery.seen_by(distributor_ids).filter(refused__gt=0, dealt_with=False)
