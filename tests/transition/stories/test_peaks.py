"""Readings that should not be trusted without a look. The point migrated on 3 November 2025."""

from datetime import date

import pytest

from customers.actors import COMMAND_LINE
from customers.readings.series import Series
from customers.readings.slots import first_slot
from tests.support.world import MIGRATED
from transition.models import Case
from transition.workflow.administration.flags import clear_flags
from transition.workflow.assessments import faulty_readings
from transition.workflow.assessments.in_bulk import confirm_clean

JUNE = date(2026, 6, 10)


def reasons(world, point):
    world.sweep()
    return world.case(point).review_reasons


@pytest.mark.parametrize(("peak", "existing", "fault", "mic"), [(85, 100, 900, 990), (75, "", 1400, 1540)])
def test_one_wild_half_hour_is_not_confirmed_in_bulk(world, peak, existing, fault, mic):
    point = world.add(peak, existing_mic=existing)
    world.half_hours(point, JUNE, fault)
    assert (reasons(world, point), world.case(point).mic_kva) == (["lone_peak"], mic)
    assert confirm_clean(Case.objects.all(), COMMAND_LINE).done == []


@pytest.mark.parametrize(
    ("usual", "existing", "kvas", "estimated", "expected"),
    [
        (80, "", [120], False, []),
        (80, "", [120.002], False, ["lone_peak"]),
        (80, 500, [400], False, []),
        (40, "", [400], False, ["single_spike"]),
        (80, "", [90], True, ["estimated_peak"]),
        (40, "", [90, 90], True, ["estimated_only"]),
    ],
)
def test_a_peak_needs_review_only_where_it_sets_the_mic(world, usual, existing, kvas, estimated, expected):
    point = world.add(existing_mic=existing)
    world.half_hours(point, JUNE, *kvas, estimated=estimated)
    world.readings(point, usual, days=(JUNE - MIGRATED).days)
    world.readings(point, 10, date(2026, 6, 11), days=145)
    assert reasons(world, point) == expected


def test_a_peak_that_is_issued_again_as_an_estimate_needs_review_until_an_actual_replaces_it(world):
    point = world.add(85)
    world.half_hours(point, JUNE, 10, estimated=True)
    assert reasons(world, point) == []
    world.half_hours(point, MIGRATED, 10, 10, estimated=True)
    assert (reasons(world, point), world.case(point).peak_kva) == (["peak_withdrawn"], 85)
    world.readings(point, 85)
    assert reasons(world, point) == ["peak_withdrawn"]
    world.half_hours(point, MIGRATED, 80, 80)
    assert (reasons(world, point), world.case(point).peak_kva) == ([], 80)


@pytest.mark.parametrize(("busy", "expected"), [(1751, ["no_consumption"]), (1752, [])])
def test_a_meter_that_nearly_always_reads_nothing_needs_review(world, busy, expected):
    point, series = world.add(), Series.empty(first_slot(MIGRATED), first_slot(date(2026, 11, 3)))
    series.values[0] = 0
    series.values[0, :busy] = 1000
    world.store(point, series)
    assert reasons(world, point) == expected


def test_a_fault_that_was_set_aside_stays_with_its_point(world):
    point, other = world.add(40), world.add(20, site_reference="MILL")
    world.half_hours(point, JUNE, 300)
    world.half_hours(other, JUNE, 65)
    faulty_readings.set_aside(point, world.officer, [first_slot(JUNE) + 24], "A meter fault")
    assert world.update(point, site_reference="MILL").peak_kva == 65
    faulty_readings.restore_readings(other, world.officer, "It was real")
    assert world.case(point).peak_kva == 365


@pytest.mark.parametrize("swept_first", [True, False])
@pytest.mark.parametrize("estimated", [False, True])
def test_silence_settles_nothing_while_the_readings_are_in_doubt(world, swept_first, estimated):
    point = world.told()
    world.half_hours(point, MIGRATED, 30, 30, estimated=estimated)
    if swept_first:
        world.sweep()
    world.go_to(date(2027, 3, 1))
    world.sweep()
    assert (world.state(point), "revised_readings" in world.alerts(point)) == ("awaiting_customer", True)
    assert world.billed(point, "mic_kva") == [(MIGRATED, None)]
    clear_flags(point, world.officer, "The first readings were right")
    world.sweep()
    assert world.billed(point, "mic_kva") == [(MIGRATED, None), (date(2027, 4, 1), 94)]
