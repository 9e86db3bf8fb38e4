"""An exception is listed however it was made, and waits for a second person where the setting is on."""

from datetime import date
from decimal import Decimal
from importlib import import_module

import pytest
from django.apps import apps

from customers.actors import COMMAND_LINE
from customers.common.errors import Refusal
from tests.support.pages import claims, forms_on, is_preview, open_form, post_and_save, save
from tests.support.world import DETAILS
from transition.demo.rates import load_invented_rates
from transition.models import EffectLine, ExceptionRecord, Job, Policy
from transition.rules.outcome import Outcome
from transition.workflow.administration import erasure
from transition.workflow.administration.distributors import set_up
from transition.workflow.assessments.in_bulk import confirm_clean
from transition.workflow.effects.changes import AwaitsApproval
from transition.workflow.intake.events import migration_dates, withdrawing
from transition.workflow.settlements import agreeing


@pytest.fixture
def two_people(world):
    set_up("22", {"second_approval": True}, COMMAND_LINE)


def kinds():
    return [kind for record in ExceptionRecord.objects.all() for case in record.effect for kind in case["exceptions"]]


def ask(world, point, actor):
    client = world.client(actor)
    preview = open_form(client, f"/cases/{point}/do/confirm/").send(client, outcome="aggregated", reason="A one-off")
    assert "Send for approval" in preview.text
    save(client, preview)
    return ExceptionRecord.objects.get()


@pytest.mark.parametrize(
    ("decision", "found"),
    [
        ({}, []),
        ({"outcome": Outcome.AGGREGATED}, ["outcome"]),
        ({"mic_kva": Decimal("99.99")}, ["under_peak"]),
        ({"mic_kva": Decimal(100)}, []),
        ({"mic_kva": Decimal("137.5")}, []),
        ({"mic_kva": Decimal("137.51")}, ["over_recommendation"]),
    ],
)
def test_which_decisions_are_exceptions(world, decision, found):
    world.confirm(world.due(100), COMMAND_LINE, **decision, reason="x")
    assert kinds() == found


def test_a_settlement_a_withdrawal_and_a_change_to_billed_days_are_too(world):
    disputed, billed = world.told(100), world.add(migration_date=date(2026, 6, 1))
    world.reply(disputed, "proposes", Decimal(80))
    agreeing.accept_proposal(disputed, world.officer)
    withdrawing.withdraw_case(world.add(migration_date=""), world.officer, "Demolished")
    migration_dates.correct_migration(billed, world.supervisor, date(2026, 6, 2), "Not billed yet")
    world.billed(billed)
    migration_dates.correct_migration(billed, world.supervisor, date(2026, 7, 1), "A slip")
    world.update(billed, band=4, effective_from=date(2026, 8, 1))
    assert kinds() == ["billed_days", "withdrawal", "under_peak"]


def test_it_waits_until_another_supervisor_approves_and_is_then_in_the_report(world, two_people):
    load_invented_rates(world.today)
    point = world.due(150)
    record, author, other = (
        ask(world, point, world.supervisor),
        world.client(world.supervisor),
        world.client(world.administrator),
    )
    address = record.get_absolute_url()
    assert (world.state(point), world.letters(point)) == ("assessment_due", [])
    assert "is waiting for approval" in author.get(f"/cases/{point}/").text
    assert "Exception is waiting for approval" in other.get("/alerts/").text
    assert confirm_clean(record.cases.all(), COMMAND_LINE).done == []
    assert "another supervisor must approve" in author.post(address, {"do": "approve"}).text
    assert "supervisor role" in world.client(world.officer).post(address, {"do": "approve"}).text
    assert claims(post_and_save(other, address, {"do": "approve"}))
    case = world.case(point)
    assert (case.state, case.outcome, case.assessment.by) == ("assessed", "aggregated", world.supervisor.label)
    row = (
        world.client(world.viewer).get("/exceptions/", {"format": "csv"}).getvalue().decode().splitlines()[1].split(",")
    )
    assert row[5:9] == [world.supervisor.label, "A one-off", "Approved", world.administrator.label]
    assert int(row[-1]) < 0
    assert "approved already" in other.post(address, {"do": "approve"}).text


def test_one_that_is_declined_changes_nothing(world, two_people):
    point = world.due(150)
    record = ask(world, point, world.officer)
    with pytest.raises(Refusal, match="waiting for approval already"):
        world.confirm(point, mic_kva=Decimal(500), reason="Another idea")
    world.client(world.supervisor).post(record.get_absolute_url(), {"do": "decline", "reason": "It is 150 kVA"})
    record.refresh_from_db()
    assert (record.status, record.answer, world.state(point)) == ("declined", "It is 150 kVA", "assessment_due")


def test_the_approver_is_told_if_the_effect_is_no_longer_what_was_asked_for(world, two_people):
    point = world.due(150)
    record = ask(world, point, world.officer)
    world.readings(point, 400, days=1)
    preview = world.client(world.supervisor).post(record.get_absolute_url(), {"do": "approve"}, follow=True)
    assert is_preview(preview)
    assert "things have changed since. Is it still right?" in preview.text


def test_a_script_cannot_go_round_the_queue(world, two_people):
    point = world.due(150)
    with pytest.raises(AwaitsApproval):
        withdrawing.withdraw_case(point, COMMAND_LINE, "x")
    assert (world.state(point), ExceptionRecord.objects.get().status) == ("assessment_due", "waiting")


def test_an_exception_whose_form_takes_no_reason_is_asked_for_one(world):
    world.add(migration_date=date(2026, 6, 1))
    point, client = world.add(migration_date=date(2026, 6, 1)), world.client(world.officer)
    world.sweep()
    preview = open_form(client, f"/cases/{point}/do/reverse/").send(client, on="2026-09-01")
    assert "This field is required" in forms_on(preview)[0].send(client, do="save").text
    save(client, preview, reason="The supplier told us late")
    assert ExceptionRecord.objects.get().reason == "The supplier told us late"


def test_the_setting_is_on_only_for_a_distributor_that_is_added_in_the_browser(world):
    world.client(world.superuser()).post("/settings/new/", {"id": "24", "name": "New", "nation": "england", **DETAILS})
    world.command("setup", "--distributor", "25", *(f"--{name}={value}" for name, value in DETAILS.items()))
    assert list(Policy.objects.filter(second_approval=True).values_list("pk", flat=True)) == ["24"]
    assert Policy.objects.count() == 4


def test_an_upgrade_lists_those_that_were_made_before(world):
    world.confirm(world.due(150), outcome=Outcome.AGGREGATED, reason="x")
    withdrawing.withdraw_case(world.add(), world.officer, "Demolished")
    world.assessed()
    ExceptionRecord.objects.all().delete()
    import_module("transition.migrations.0014_past_exceptions").list_them(apps, None)
    assert sorted(kinds()) == ["outcome", "withdrawal"]
    assert "Demolished" in world.client(world.viewer).get("/exceptions/").text


def test_erasure_reaches_a_change_that_was_only_shown(world):
    point, client = world.add(migration_date=""), world.client(world.officer)
    typed = {"contact_name": "Invented Person", "planned_on": "2040-01-01"}
    assert "Invented Person" in open_form(client, f"/cases/{point}/do/details/").send(client, **typed).text
    erasure.erase_on_request(point, world.supervisor)
    assert (Job.objects.count(), EffectLine.objects.count()) == (0, 0)
