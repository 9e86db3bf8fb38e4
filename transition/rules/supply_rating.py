"""What a connection can carry, and when network planning must be asked about a MIC (our choices)."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Protocol

from customers.common.words import number
from customers.terms import Voltage

#: Three phases at 230 volts.
_KVA_AN_AMP = Decimal("0.69")
_MOST_UNRATED = Decimal("1.25")


class RatedPoint(Protocol):
    voltage: str
    supply_rating_kva: Decimal | None
    cut_out_amps: int | None


def rating_of(points: Iterable[RatedPoint]) -> Decimal | None:
    """The points share one connection, so the lowest that is given for any of them counts."""
    return min(filter(None, map(_rating, points)), default=None)


def _rating(point: RatedPoint) -> Decimal | None:
    is_low_voltage = point.voltage in (Voltage.LV, Voltage.LV_SUB)
    return point.supply_rating_kva or (_KVA_AN_AMP * (point.cut_out_amps or 0) if is_low_voltage else None)


def why_planning(mic_kva: Decimal, rating_kva: Decimal | None, asked_instead_of: Decimal | None = None) -> str:
    """Blank if it need not be asked. `asked_instead_of` is our own figure, where this one is the customer's."""
    mic = f"{number(mic_kva)} kVA"
    if rating_kva:
        return f"{mic} is above the supply's rating of {number(rating_kva)} kVA" * (mic_kva > rating_kva)
    if asked_instead_of and mic_kva > asked_instead_of * _MOST_UNRATED:
        return f"{mic} is over a quarter more than {number(asked_instead_of)} kVA, and the supply's rating is not known"
    return ""
