"""What a site's readings show over its evidence period (paras 148 and 155-158)."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

import numpy as np

from customers.readings.kva import Demand, Kva, Peak
from customers.readings.series import Series
from customers.readings.slots import first_slot, slot_after, slot_at
from transition.rules.de_energisation import Periods, off_in
from transition.rules.outcome import LIMIT_KVA


@dataclass(frozen=True)
class PointReadings:
    migrated_on: date
    protected_until: date
    series: Series
    #: The slots whose actual reading has since been issued again as an estimate.
    withdrawn: Collection[int] = ()
    de_energised: Periods = field(default_factory=list)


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
    #: The next highest half hour, where the peak is over the limit.
    runner_up: Kva | None = None
    peak_is_estimated: bool = False
    peak_is_withdrawn: bool = False
    #: The share of actual readings that are 0, where the peak is not over the limit.
    zeros: Fraction = Fraction(0)


def gather(points: Sequence[PointReadings], today: date, power_factor: Decimal) -> Evidence:
    """The period runs from the first migration to the last day of protection (choice)."""
    first_day = min(point.migrated_on for point in points)
    last_day = max(point.protected_until for point in points)
    start, stop = first_slot(first_day), slot_after(last_day)
    last = max(point.series.stop for point in points)
    within = [point.series.between(start, max(start, min(stop, last))) for point in points]
    demand = Demand(within, power_factor)
    peak = demand.peak()
    found = Evidence(
        first_day,
        last_day,
        peak,
        min((_coverage(point, today) for point in points if not _is_never_on(point)), default=Fraction(0)),
        peak_is_withdrawn=peak is not None and any(slot_at(peak.at) in point.withdrawn for point in points),
    )
    if peak and peak.kva.exceeds(LIMIT_KVA):
        # The peak's own half hour usually settles it, which spares a second pass over the year.
        at_peak = [series.between(slot_at(peak.at), slot_at(peak.at) + 1) for series in within]
        return replace(
            found,
            half_hours_over=demand.half_hours_over(LIMIT_KVA),
            over_on_actuals=_is_over_on_actuals(at_peak) or _is_over_on_actuals(within),
            runner_up=demand.highest_but(peak),
            peak_is_estimated=any((series.estimated & (series.values > 0)).any() for series in at_peak),
        )
    later = [point.series.between(stop, max(stop, last)) for point in points]
    over_later = last > stop and Demand(later, power_factor).half_hours_over(LIMIT_KVA) > 0
    return replace(found, over_later=over_later, zeros=_zeros(list(map(_energised, points, within))))


def _energised(point: PointReadings, series: Series) -> Series:
    """Only the half hours in which it was, run together."""
    if not point.de_energised:
        return series
    on = ~off_in(series, point.de_energised)
    return Series(series.start, series.values[:, on], series.estimated[:, on])


def _zeros(points: Sequence[Series]) -> Fraction:
    zeros = sum(int(np.count_nonzero((series.active == 0) & ~series.estimated[0])) for series in points)
    return Fraction(zeros, sum(series.actual_half_hours for series in points)) if zeros else Fraction(0)


def _is_over_on_actuals(points: Sequence[Series]) -> bool:
    return Demand([series.actuals_only() for series in points]).half_hours_over(LIMIT_KVA) > 0


def _coverage(point: PointReadings, today: date) -> Fraction:
    """The share of a point's own energised half hours with an actual reading. A forecast counts those so far."""
    start, stop = first_slot(point.migrated_on), min(slot_after(point.protected_until), first_slot(today))
    due = _energised(point, point.series.between(start, max(start, stop)))
    return Fraction(due.actual_half_hours, (due.stop - due.start) or 1)


def _is_never_on(point: PointReadings) -> bool:
    """Such a point lacks no readings, so it does not drag its site's coverage down."""
    return any(first <= point.migrated_on and point.protected_until < end for first, end in point.de_energised)
