"""What a site's readings show over its evidence period (paras 148 and 155-158)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from customers.readings.kva import Demand, Peak
from customers.readings.series import Series
from customers.readings.slots import first_slot, slot_after, slot_at
from transition.rules.outcome import LIMIT_KVA


@dataclass(frozen=True)
class PointReadings:
    migrated_on: date
    protected_until: date
    series: Series


@dataclass(frozen=True)
class Evidence:
    first_day: date
    last_day: date
    peak: Peak | None
    coverage: Fraction
    half_hours_over: int = 0
    #: Whether demand is over the limit on actual readings, with missing reactive values taken as 0.
    over_on_actuals: bool = False
    over_later: bool = False


def weigh(points: Sequence[PointReadings], today: date, power_factor: Decimal) -> Evidence:
    """The period runs from the first migration to the last day of protection (choice)."""
    first_day = min(point.migrated_on for point in points)
    last_day = max(point.protected_until for point in points)
    start, stop = first_slot(first_day), slot_after(last_day)
    last = max(point.series.stop for point in points)
    within = [point.series.between(start, max(start, min(stop, last))) for point in points]
    demand = Demand(within, power_factor)
    peak = demand.peak()
    coverage = min(_coverage(point, today) for point in points)
    if peak and peak.kva.exceeds(LIMIT_KVA):
        # The peak's own half hour usually settles it, which spares a second pass over the year.
        at_peak = [series.between(slot_at(peak.at), slot_at(peak.at) + 1) for series in within]
        on_actuals = _is_over_on_actuals(at_peak) or _is_over_on_actuals(within)
        return Evidence(first_day, last_day, peak, coverage, demand.half_hours_over(LIMIT_KVA), on_actuals)
    later = [point.series.between(stop, max(stop, last)) for point in points]
    over_later = last > stop and Demand(later, power_factor).half_hours_over(LIMIT_KVA) > 0
    return Evidence(first_day, last_day, peak, coverage, over_later=over_later)


def _is_over_on_actuals(points: Sequence[Series]) -> bool:
    return Demand([series.actuals_only() for series in points]).half_hours_over(LIMIT_KVA) > 0


def _coverage(point: PointReadings, today: date) -> Fraction:
    """The share of a point's own half hours with an actual reading. A forecast counts those so far."""
    start, stop = first_slot(point.migrated_on), min(slot_after(point.protected_until), first_slot(today))
    if stop <= start:
        return Fraction(0)
    return Fraction(point.series.between(start, stop).actual_half_hours, stop - start)
