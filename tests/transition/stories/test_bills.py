"""Facts that come late, twice or corrected, and the bills that must follow.

Unless a test says otherwise, today is 21 December 2026, and the point migrated on 3 November 2025 and peaks at 85 kVA.
"""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from customers.actors import COMMAND_LINE
from customers.common.errors import Refusal
from customers.files.problems import BadRows
from tests.support.billing import AGGREGATED
from tests.support.files import mpan
from tests.support.world import MIGRATED
from transition.workflow.administration.distributors import set_up
from transition.workflow.administration.flags import clear_flags
from transition.workflow.intake.events import migration_dates, withdrawing

NEW_YEAR = date(2027, 1, 1)


def test_a_migration_corrected_after_the_change_takes_the_mic_off_and_tells_the_customer(world):
    point = world.site_specific()
    world.post_letters()
    world.go_to(date(2027, 1, 11))
    withdrawing.reopen(point, world.supervisor, "The date is wrong")
    migration_dates.correct_migration(point, world.supervisor, date(2026, 11, 3), "A year out")
    assert world.state(point) == "protected"
    assert world.billed(point, "tariff", "mic_kva") == [(date(2026, 11, 3), AGGREGATED(4), None)]
    assert (world.letters(point)[-1].kind, world.letters(point)[-1].message.status) == ("dropped", "waiting")


def test_a_change_of_clock_holds_a_case_that_was_told(world):
    point = world.told()
    set_up("22", {"clock": "m15"}, COMMAND_LINE)
    world.go_to(date(2027, 3, 1))
    world.sweep()
    clear_flags(point, world.officer, "Seen")
    assert (world.state(point), world.alerts(point)) == ("awaiting_customer", ["on_hold"])
    assert world.billed(point, "mic_kva") == [(MIGRATED, None)]


def test_a_dead_point_gets_no_tariff_by_being_reopened(world):
    point = world.add(85, metering="Whole current")
    world.update(point, metering="CT", disconnection_date=date(2026, 9, 1))
    withdrawing.reopen(point, world.supervisor, "It is CT")
    world.sweep()
    assert world.state(point) == "withdrawn"
    assert world.billed(point, "mic_kva") == [(MIGRATED, None), (date(2026, 9, 1), None)]
    assert world.billing.on(point, date(2026, 9, 1)) is None


@pytest.mark.parametrize("undone_by", ["taking it back", "reopening"])
def test_a_mistaken_disconnection_leaves_earlier_months_alone(world, undone_by):
    point = world.site_specific()
    world.go_to(date(2027, 5, 10))
    before = world.billed(point)
    world.update(point, disconnection_date=date(2027, 5, 3))
    assert world.billed(point) == [*before, (date(2027, 5, 3), None)]
    if undone_by == "reopening":
        withdrawing.reopen(point, world.supervisor, "To withdraw it")
        withdrawing.reopen(point, world.supervisor, "It was never disconnected")
    else:
        world.take_back(point, "disconnected_on")
    assert world.billed(point) == before
    assert world.billing.on(point, date(2027, 3, 15)).mic_kva == 94


def test_a_corrected_date_does_not_carry_todays_band_back(world):
    point = world.add(migration_date=date(2026, 4, 6), band=2)
    world.update(point, band=4)
    world.update(point, migration_date=date(2026, 4, 7))
    assert world.billed(point, "band") == [(date(2026, 4, 7), 2), (world.today, 4)]


def test_one_rule_suits_a_band_that_wavers_and_a_late_disconnection(world):
    wavers, gone = world.settled(band=4), world.site_specific(band=4)
    world.go_to(date(2026, 12, 21))
    for band in (3, 4):
        world.billed(wavers)
        world.update(wavers, band=band)
    world.go_to(date(2027, 1, 20))
    world.sweep()
    world.update(gone, disconnection_date=date(2026, 12, 10))
    assert world.billed(wavers, "band", "mic_kva") == [(MIGRATED, 4, None), (NEW_YEAR, 2, 94)]
    assert world.billed(gone, "band") == [(MIGRATED, 4), (date(2026, 12, 10), None)]


def test_rows_for_a_shared_mic_name_the_site(world):
    points = [world.add(40, site_reference="Mill") for _ in range(2)]
    world.confirm(points[0])
    world.post_letters()
    world.reply(points[0], "agrees")
    assert [world.billed(point, "mic_kva", "site")[-1] for point in points] == [(NEW_YEAR, 88, "MILL")] * 2


def test_readings_do_not_move_a_band_that_the_register_gave(world):
    world.go_to(MIGRATED)
    point = world.add(annual_consumption=20_000)
    for month in range(6):
        world.readings(point, 10 + 200 * (month % 2), world.today, days=30, peaks=1000)
        world.wait(days=35)
        world.sweep()
    assert world.billed(point, "band") == [(MIGRATED, 3)]


def test_new_limits_move_a_band_on_their_first_day(world):
    assert world.billed(world.add(annual_consumption=26_000), "band") == [(MIGRATED, 4), (date(2026, 4, 1), 3)]


def test_a_band_that_was_unknown_holds_from_the_migration(world):
    point = world.add(migration_date=date(2026, 10, 5))
    assert world.billed(point, "band") == [(date(2026, 10, 5), None)]
    world.go_to(date(2027, 1, 12))
    world.update(point, band=2)
    assert world.billed(point, "band") == [(date(2026, 10, 5), 2)]


def test_a_mic_that_the_register_repeats_is_not_an_existing_one(world):
    point = world.site_specific()
    world.update(point, existing_mic=94, band=2)
    assert world.alerts(point) == []
    world.readings(point, 30)
    world.sweep()
    assert world.alerts(point) == ["revised_readings"]
    withdrawing.reopen(point, world.supervisor, "The readings were wrong")
    assert (world.case(point).outcome, world.case(point).mic_kva) == ("aggregated", None)


def test_a_later_register_corrects_a_migration_backwards(world):
    point = world.add(85, migration_date=date(2026, 11, 3))
    world.update(point, migration_date=MIGRATED)
    world.sweep()
    assert (world.state(point), world.case(point).assessment_due) == ("assessment_due", date(2027, 5, 2))


def test_a_migration_after_a_disconnection_is_protected(world):
    point = world.add(migration_date="", disconnection_date=date(2026, 9, 7), band=1)
    world.go_to(date(2027, 1, 20))
    case = world.update(point, migration_date=date(2027, 1, 15))
    assert (case.state, case.protected_until) == ("protected", date(2028, 1, 14))
    assert world.billed(point, "band") == [(date(2027, 1, 15), 1)]


def test_one_flag_does_not_hide_another(world):
    point = world.site_specific()
    world.update(point, existing_mic=300)
    world.update(point, reverse_migration_date=world.today)
    assert "existing MIC, 300 kVA" in world.flags(point)
    assert "reversed on 1 January 2027" in world.flags(point)


def test_a_deadline_on_a_sunday_can_be_met_on_the_friday(world):
    first = world.add(85, site_reference="Mill")
    world.add(20, site_reference="Mill", migration_date=date(2026, 5, 1))
    world.go_to(date(2027, 4, 30))
    world.sweep()
    assert "shared_site" in world.alerts(first)
    with pytest.raises(Refusal, match="a supervisor can confirm it now"):
        world.confirm(first, reason="The dates differ")
    world.confirm(first, world.supervisor, reason="The dates differ")
    assert world.state(first) == "assessed"


@pytest.mark.parametrize("order", [1, -1])
def test_the_order_of_rows_does_not_decide_whether_a_site_is_named(world, order):
    assessed, new = world.assessed(), mpan(99)
    world.register(*[{"mpan": point, "site_reference": "Mill"} for point in (assessed, new)][::order])
    assert world.case(assessed).point.site_id == world.case(new).point.site_id


@pytest.mark.parametrize("order", [1, -1])
def test_nor_whether_it_is_refused(world, order):
    points = [world.assessed(), world.assessed()]
    with pytest.raises(BadRows, match=f"row {3 if order == 1 else 2}.*a supervisor must reopen it"):
        world.register(*[{"mpan": point, "site_reference": "Mill"} for point in points][::order])


def test_a_mic_that_was_given_up_does_not_come_back(world):
    point = world.told(existing_mic=200)
    world.go_to(NEW_YEAR)
    world.sweep()
    withdrawing.reopen(point, world.supervisor, "They have asked to give it up")
    world.confirm(point, outcome="aggregated", reason="They have asked to give it up")
    world.post_letters()
    world.wait(days=40)
    world.sweep()
    world.update(point, existing_mic=200)
    withdrawing.reopen(point, world.supervisor, "To look again")
    assert world.case(point).mic_kva == Decimal(94)
    assert world.billed(point, "mic_kva")[-1] == (NEW_YEAR + timedelta(31), None)
