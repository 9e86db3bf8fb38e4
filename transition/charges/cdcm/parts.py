"""A figure for each component of a tariff (para 12)."""

from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import NamedTuple


class Parts(NamedTuple):
    """Rates in pence, or a year's volumes in MWh, MPANs, kVA and MVArh.

    For unmetered supplies, red and amber stand for black and yellow.
    """

    red: float = 0.0
    amber: float = 0.0
    green: float = 0.0
    fixed: float = 0.0
    capacity: float = 0.0
    exceeded_capacity: float = 0.0
    reactive: float = 0.0

    @property
    def units(self) -> tuple[float, float, float]:
        return self.red, self.amber, self.green

    def times(self, factor: float) -> "Parts":
        return Parts(*(figure * factor for figure in self))

    def weighted(self, weights: Iterable[float]) -> "Parts":
        return Parts(*(figure * weight for figure, weight in zip(self, weights, strict=True)))


#: Decimal places (para 14).
PLACES = (3, 3, 3, 2, 2, 2, 3)
_WIDE = Context(prec=400, rounding=ROUND_HALF_UP)


def total(parts: Iterable[Parts]) -> Parts:
    return Parts(*map(sum, zip(*parts, strict=True)))


def pounds(volumes: Parts, rates: Parts, days: float) -> float:
    """What a year's volumes pay. A MWh at a penny a kWh is ten pounds."""
    daily = days / 100
    return sum(volumes.weighted(rates).weighted((10, 10, 10, daily, daily, daily, 10)))


def rounded(figure: float, places: int) -> Decimal:
    """Halves go away from zero. Going by ten places first stops binary error from hiding a half."""
    return Decimal(f"{figure:.10f}").quantize(Decimal(1).scaleb(-places), context=_WIDE) + 0
