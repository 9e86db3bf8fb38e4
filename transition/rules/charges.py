"""Distribution charges for a site's readings (paras 131-137, 153 and 163-168)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

import numpy as np

from customers.readings.kva import Demand, Kva
from customers.readings.series import Series
from customers.readings.slots import first_slot, next_month, slot_after
from transition.rules.time_bands import COLOURS, colours

#: The reactive energy that is free, in hundredths of the active: the root in para 164, to two places (para 168).
_FREE_REACTIVE = 33
_ZERO = Decimal(0)


class Components(NamedTuple):
    """A figure for each part of a tariff: its rate in pence, its chargeable quantity, or its charge in pounds."""

    red: Decimal = _ZERO
    amber: Decimal = _ZERO
    green: Decimal = _ZERO
    fixed: Decimal = _ZERO
    capacity: Decimal = _ZERO
    exceeded_capacity: Decimal = _ZERO
    reactive: Decimal = _ZERO

    @property
    def total(self) -> Decimal:
        return sum(self, _ZERO)

    def times(self, factor: Decimal) -> "Components":
        return Components(*(figure * factor for figure in self))


LABELS = ("Red", "Amber", "Green", "Fixed", "Capacity", "Exceeded capacity", "Reactive")
UNITS = ("p/kWh", "p/kWh", "p/kWh", "p/MPAN/day", "p/kVA/day", "p/kVA/day", "p/kVArh")


@dataclass(frozen=True)
class Use:
    """What a connection took in a UK calendar month, or the part of one that is being priced."""

    first: date
    last: date
    half_hours: int
    #: Red, amber and green.
    kwh: tuple[Decimal, ...]
    chargeable_kvarh: Decimal
    peak: Kva | None
    #: The days on which the whole site was de-energised, and the sum of each point's own (para 139).
    days_off: int = 0
    mpan_days_off: int = 0

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    def excess_kva(self, mic_kva: Decimal) -> Decimal:
        """The peak is not rounded first."""
        if self.peak is None or not self.peak.exceeds(mic_kva):
            return _ZERO
        return (Decimal(self.peak.squared.numerator) / self.peak.squared.denominator).sqrt() - mic_kva


def charging_year(day: date) -> int:
    """The year of the 1 April on which a day's charging year began."""
    return day.year - (day.month < 4)


def year_name(year: int) -> str:
    return f"{year}/{(year + 1) % 100:02}"


def months(first: date, last: date) -> list[tuple[date, date]]:
    """A period, cut at the end of each month."""
    spans = []
    while first <= last:
        spans.append((first, min(last, next_month(first) - timedelta(1))))
        first = next_month(first)
    return spans


def measure(points: Sequence[Series], first: date, last: date, week: str, power_factor: Decimal) -> Use:
    """The points share a connection, and the days lie in one month."""
    demand = Demand([series.between(first_slot(first), slot_after(last)) for series in points], power_factor)
    colour, peak = colours(week, first, last), demand.peak()
    kwh = tuple(Decimal(int(demand.active_wh[colour == n].sum())).scaleb(-3) for n in range(len(COLOURS)))
    reactive = np.maximum(100 * demand.reactive_varh - _FREE_REACTIVE * demand.active_wh, 0)
    kvarh = Decimal(int(reactive.sum())).scaleb(-5)
    return Use(first, last, int(demand.has_reading.sum()), kwh, kvarh, peak.kva if peak else None)


def quantities(use: Use, mic_kva: Decimal | None, mpans: int = 1, fixed_charges: int = 1) -> Components:
    """With no MIC the tariff is aggregated. With one, points may share a fixed charge (para 137)."""
    (red, amber, green), days = use.kwh, Decimal(use.days - use.days_off)
    if mic_kva is None:
        return Components(red, amber, green, Decimal(use.days * mpans - use.mpan_days_off))
    return Components(
        red, amber, green, days * fixed_charges, days * mic_kva, days * use.excess_kva(mic_kva), use.chargeable_kvarh
    )


def added(parts: Iterable[Components]) -> Components:
    return Components(*(sum(figures, _ZERO) for figures in zip(*parts, strict=True)))


def charge(parts: Iterable[tuple[Components, Components]]) -> Components:
    """Pounds, from pairs of quantities and rates. Each component is rounded at the end, half up (choice)."""
    pence = added(Components(*(n * rate for n, rate in zip(used, rates, strict=True))) for used, rates in parts)
    return Components(*(to_the_penny(figure / 100) for figure in pence))


def to_the_penny(pounds: Decimal) -> Decimal:
    # Adding zero turns a negative zero into a plain one.
    return pounds.quantize(Decimal("0.01"), ROUND_HALF_UP) + 0
