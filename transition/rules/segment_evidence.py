"""What `evidence.gather` finds for a site of one point, from its segments in place of its readings."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from customers.readings.kva import Kva, Peak
from customers.readings.segments import ESTIMATED, NONE, WITHDRAWN, Segment, joined
from customers.readings.slots import first_slot, slot_after, start_of
from transition.rules.evidence import Evidence
from transition.rules.outcome import LIMIT_KVA

_NOTHING = Fraction(0)


def cuts_for(migrated_on: date | None, protected_until: date | None) -> tuple[int, ...]:
    """Where a point's segments should end, so that each is wholly inside its evidence period or outside it."""
    return (first_slot(migrated_on), slot_after(protected_until)) if migrated_on and protected_until else ()


def gather_from_segments(
    migrated_on: date, protected_until: date, segments: Sequence[Segment], today: date, power_factor: Decimal
) -> Evidence | None:
    """None if a segment runs across a day that matters. Half hours over the limit are counted only up to two."""
    start, stop = cuts_for(migrated_on, protected_until)
    due_by = max(start, min(stop, first_slot(today)))
    since = [each for each in segments if each.stop > start]
    within, later = [each for each in since if each.start < stop], [each for each in since if each.start >= stop]
    due = [each for each in within if each.start < due_by]
    if (since and since[0].start < start) or (within and within[-1].stop > stop) or (due and due[-1].stop > due_by):
        return None
    coverage = Fraction(sum(each.actual_half_hours for each in due), (due_by - start) or 1)
    whole = joined(within) if within else None
    peak, marks, runner_up = _highest(whole, power_factor) if whole and whole.half_hours else (None, 0, None)
    is_withdrawn = bool(marks & WITHDRAWN)
    if whole and peak and peak.kva.exceeds(LIMIT_KVA):
        assert runner_up is not None
        return Evidence(
            migrated_on,
            protected_until,
            peak,
            coverage,
            half_hours_over=1 + runner_up.exceeds(LIMIT_KVA),
            over_on_actuals=Kva.of_squares(whole.top_on_actuals).exceeds(LIMIT_KVA),
            runner_up=runner_up,
            peak_is_estimated=bool(marks & ESTIMATED),
            peak_is_withdrawn=is_withdrawn,
        )
    after = joined(later) if later else None
    return Evidence(
        migrated_on,
        protected_until,
        peak,
        coverage,
        over_later=bool(after and after.half_hours and _highest(after, power_factor)[0].kva.exceeds(LIMIT_KVA)),
        peak_is_withdrawn=is_withdrawn,
        zeros=Fraction(whole.actual_zeros, whole.actual_half_hours) if whole and whole.actual_zeros else _NOTHING,
    )


def peak_between(
    segments: Sequence[Segment], start: int, stop: int, power_factor: Decimal
) -> tuple[Peak | None, int] | None:
    """The peak, and how many half hours have an actual reading. None if a segment runs across either end."""
    within = [each for each in segments if each.stop > start and each.start < stop]
    if within and (within[0].start < start or within[-1].stop > stop):
        return None
    whole = joined(within) if within else None
    return (_highest(whole, power_factor)[0], whole.actual_half_hours) if whole and whole.half_hours else (None, 0)


def _highest(whole: Segment, power_factor: Decimal) -> tuple[Peak, int, Kva]:
    """The peak, its marks, and the highest demand in any other half hour."""
    measured = Kva.of_squares(whole.measured) if whole.measured != NONE else None
    assumed = Kva.of_squares(whole.assumed, power_factor) if whole.assumed != NONE else None
    if assumed and not (measured and (measured, whole.assumed_at) > (assumed, whole.measured_at)):
        second = Kva.of_squares(max(whole.assumed_next, 0), power_factor)
        return Peak(assumed, start_of(whole.assumed_at), True), whole.assumed_marks, max(second, measured or second)
    assert measured is not None
    second = Kva.of_squares(max(whole.measured_next, 0))
    return (
        Peak(measured, start_of(whole.measured_at)),
        whole.measured_marks,
        max(second, assumed) if assumed else second,
    )
