"""The rates and limits that every site is priced by, read once for a piece of work."""

from functools import cache, cached_property

from transition.charges.pricing.book import RateBook
from transition.charges.pricing.limits import known_limits
from transition.charges.pricing.residual import ResidualRates, residual_rates
from transition.rules.bands import Limits


class Prices:
    def __init__(self) -> None:
        self.book = cache(RateBook)

    @cached_property
    def limits(self) -> list[Limits]:
        return known_limits()

    @cached_property
    def residual_rates(self) -> ResidualRates:
        return residual_rates()
