from datetime import date
from decimal import Decimal

import pytest
from django.test import Client

from customers.common.errors import Refusal
from tests.support.world import MIGRATED
from transition.letters.sending import sent_or_returned
from transition.rules.outcome import Outcome
from transition.workflow.intake.events import migration_dates, withdrawing


def test_a_reverse_migration_starts_the_case_again(world):
    point = world.assessed()
    migration_dates.record_reversal(point, world.officer, world.today)
    case = world.case(point)
    assert (case.state, case.migrated_on, case.outcome, case.tariff) == ("identified", None, "", "")
    assert world.letters(point)[0].message.status == "cancelled"


def test_a_reverse_migration_on_a_final_case_is_recorded_and_flagged(world):
    point = world.told(40)
    case = world.update(point, reverse_migration_date=world.today)
    assert (case.state, case.flags.get().kind) == ("aggregated", "fact_on_final")
    withdrawing.reopen(point, world.supervisor, "It has gone back")
    assert world.state(point) == "identified"


def test_a_new_occupier_gets_the_proposal_again_with_a_new_date(world):
    point = world.told(contact_name="Old occupier")
    world.go_to(date(2027, 1, 11))
    case = world.update(point, change_of_occupier_date="08/01/2027", contact_email="new@example.com")
    assert (case.state, case.reply_by, case.point.contact.name) == ("assessed", None, "")
    assert case.notice.message.to_email == "new@example.com"
    world.post_letters()
    assert world.case(point).reply_by == date(2027, 2, 8)
    assert world.update(point, change_of_occupier_date="08/01/2027").state == "awaiting_customer"


def test_with_no_new_contact_the_old_occupier_is_not_written_to(world):
    message = world.update(world.assessed(), change_of_occupier_date="20/12/2026").notice.message
    assert (message.channel, message.to_name, message.to_email) == ("post", "The Occupier", "")


@pytest.mark.parametrize("kva", [40, 85])
def test_a_notice_that_comes_back_stops_the_clock_and_goes_another_way(world, kva):
    point = world.told(kva, contact_email="", contact_address="PO Box 1, ZZ9 9ZZ")
    sent_or_returned.record_return(world.case(point).notice_id, world.officer, "Gone away")
    world.go_to(date(2027, 3, 1))
    world.sweep()
    case = world.case(point)
    assert (case.state, case.notice.message.to_address) == ("assessed", "1 Example Road, Exampleton, ZZ2 2BB")
    assert case.flags.filter(cleared_at=None).count() == 1
    world.post_letters()
    assert not case.flags.filter(cleared_at=None).exists()


@pytest.mark.parametrize(
    ("decision", "tariff", "ground"),
    [
        ({"mic_kva": Decimal(160)}, "LV Site Specific Band 3", "d"),
        ({"outcome": Outcome.AGGREGATED}, "Non-Domestic Aggregated or CT Band 4", "c"),
    ],
)
def test_a_reopened_tariff_runs_on_until_a_new_decision_replaces_it(world, decision, tariff, ground):
    point = world.site_specific()
    withdrawing.reopen(point, world.supervisor, "New evidence")
    world.confirm(point, reason="New evidence", **decision)
    world.post_letters()
    if world.state(point) == "awaiting_customer":
        world.reply(point, "agrees")
    world.sweep()
    assert world.case(point).tariff == "LV Site Specific Band 2"
    world.go_to(date(2027, 2, 1))
    world.sweep()
    assert (world.case(point).tariff, world.case(point).tariff_changes.last().ground) == (tariff, ground)
    assert "tariffs changed" not in world.sweep()


@pytest.mark.parametrize(
    ("migrated", "state"),
    [("", "identified"), ("01/03/2027", "initiated"), ("01/06/2026", "protected"), ("03/11/2025", "assessment_due")],
)
def test_a_withdrawn_case_reopens_to_the_state_that_its_facts_give(world, migrated, state):
    point = world.add(migration_date=migrated)
    withdrawing.withdraw_case(point, world.officer, "In error")
    withdrawing.reopen(point, world.supervisor, "It is covered")
    assert world.state(point) == state


def test_a_point_is_reopened_only_when_the_register_shows_it_covered(world):
    point = world.add(metering="Whole current")
    with pytest.raises(Refusal, match="Correct the register first"):
        withdrawing.reopen(point, world.supervisor, "x")
    assert world.update(point, metering="CT").flags.get().kind == "now_covered"
    withdrawing.reopen(point, world.supervisor, "It has CTs")
    assert world.state(point) == "assessment_due"


def test_a_corrected_date_restores_protection_and_outlasts_the_register(world):
    point = world.due()
    migration_dates.correct_migration(point, world.supervisor, date(2026, 3, 11), "Day and month were swapped")
    case = world.update(point, migration_date="03/11/2025")
    assert (case.state, case.protected_until) == ("protected", date(2027, 3, 10))


def test_a_change_of_voltage_reallocates_on_ground_a(world):
    case = world.update(world.site_specific(), voltage="HV")
    assert (case.tariff, case.tariff_changes.last().ground) == ("HV Site Specific Band 1", "a")


def test_reopening_a_final_case_applies_its_reversal_and_its_next_migration(world):
    point = world.told(40)
    world.update(point, reverse_migration_date=date(2026, 12, 1), migration_date=date(2026, 12, 15))
    withdrawing.reopen(point, world.supervisor, "It has migrated again")
    assert (world.state(point), world.case(point).protected_until) == ("protected", date(2027, 12, 14))


def test_reopening_a_final_case_applies_its_disconnection_and_that_can_be_undone(world):
    point = world.site_specific()
    world.update(point, disconnection_date=world.today)
    withdrawing.reopen(point, world.supervisor, "It is disconnected")
    assert world.state(point) == "withdrawn"
    withdrawing.reopen(point, world.supervisor, "It was another point")
    world.confirm(point)
    withdrawing.reopen(point, world.supervisor, "To look again")
    assert world.state(point) == "assessment_due"


def test_a_supervisor_undoes_a_mistaken_reversal(world):
    point = world.due()
    world.update(point, reverse_migration_date=world.today)
    with pytest.raises(Refusal, match="a supervisor can"):
        migration_dates.record_migration(point, world.officer, MIGRATED)
    migration_dates.record_migration(point, world.supervisor, MIGRATED)
    assert world.update(point, reverse_migration_date=world.today).protected_until == date(2026, 11, 2)


def test_a_point_that_migrated_while_withdrawn_gets_its_breaches(world):
    point = world.add(metering="Whole current", contact_email="")
    world.update(point, metering="CT")
    withdrawing.reopen(point, world.supervisor, "It has CT metering")
    assert world.case(point).breaches == ["no_contact", "no_notice"]


def test_the_register_names_the_new_occupier_after_the_old_one_says_they_have_left(world):
    point = world.told()
    Client().post(world.link(point), {"kind": "moved_out", "leaving": "on"})
    case = world.update(point, change_of_occupier_date=date(2026, 12, 1), contact_email="new@example.com")
    assert case.notice.message.to_email == "new@example.com"
    job = world.register({"mpan": point, "change_of_occupier_date": "01/06/2026", "contact_email": "old@example.com"})
    assert "a later change of occupier is held" in job.findings.notes[0]


def test_a_change_of_occupier_from_years_ago_disturbs_nothing(world):
    point = world.told()
    world.reply(point, "proposes", Decimal(120))
    case = world.update(point, change_of_occupier_date=date(2019, 3, 1))
    assert (case.state, case.has_contact, case.customer_mic_kva) == ("disputed", True, 120)


def test_a_figure_given_with_an_agreement_is_not_dropped(world):
    with pytest.raises(Refusal, match="proposes another MIC"):
        world.reply(world.told(), "agrees", Decimal(120))
