"""When an upgrade changes the rules, forecasts follow, and whatever would alter a decision or a bill waits."""

from dataclasses import replace
from datetime import date

import pytest

from customers.actors import COMMAND_LINE
from tests.support.pages import save
from transition.models import Case, Event
from transition.rules import tariffs, version
from transition.workflow.derived import figures, reconcile
from transition.workflow.verification.rounds import verify


@pytest.fixture
def upgrade(monkeypatch):
    def to(place=None, name=None, rule=None):
        monkeypatch.setattr(version, "RULES_VERSION", version.RULES_VERSION + 1)
        if place:
            monkeypatch.setattr(place, name, rule)

    return to


def accept(world, point, actor):
    address = f"/cases/{point}/do/accept-rules/"
    client = world.client(actor)
    response = client.post(address, {"version": world.case(point).version}, follow=True)
    return response if response.status_code == 403 else save(client, response, reason="The new rules are right")


def in_band_4(point, kwh, day, limits, aggregated=tariffs.aggregated):
    return aggregated(replace(point, band=4), kwh, day, limits)


def with_more_headroom(peak, existing, coverage, settings, recommend=figures.recommend):
    return recommend(peak, existing, coverage, replace(settings, headroom=settings.headroom + 40))


def test_rules_that_alter_nothing_leave_no_trace(world, upgrade):
    world.site_specific(), world.told(40), world.due(), world.add(migration_date="")
    events = Event.objects.count()
    upgrade()
    assert world.sweep() == {"sites worked out under new rules": 4}
    assert (Event.objects.count(), world.sweep()) == (events, {})


def test_a_forecast_follows_and_a_decision_waits(world, upgrade):
    due, told = world.due(100), world.told(100)
    upgrade(figures, "recommend", with_more_headroom)
    world.sweep()
    assert (world.case(due).mic_kva, world.flags(due)) == (150, "")
    assert "the recommendation would be site specific with a MIC of 150 kVA" in world.flags(told)
    world.go_to(date(2027, 3, 1))
    world.sweep()
    assert (world.state(told), world.case(told).mic_kva) == ("awaiting_customer", 110)
    assert accept(world, told, world.officer).status_code == 403
    accept(world, told, world.supervisor)
    world.sweep()
    assert {"rules_changed", "revised_readings"} & set(world.alerts(told)) == {"revised_readings"}


@pytest.mark.parametrize("by_sweep", [True, False])
def test_billing_hears_nothing_until_a_supervisor_accepts_even_after_an_unrelated_change(world, upgrade, by_sweep):
    point = world.add(band=1)
    billed = world.billed(point, "band")
    upgrade(tariffs, "aggregated", in_band_4)
    if by_sweep:
        world.sweep()
    world.update(point, supplier="EXBB")
    assert "from 3 November 2025 it would have Non-Domestic Aggregated or CT Band 4, in place of" in world.flags(point)
    assert (world.billing.collect(), world.billing.steps(point, "band")) == ([], billed)
    assert list(verify(COMMAND_LINE)) == []
    supervisor = world.client(world.supervisor)
    assert "See what the new rules would do" in supervisor.get("/billing/").text
    preview = supervisor.post("/billing/new/", {"distributor": "22", "with": "rules"}, follow=True)
    assert "Change. From 3 November 2025: Non-Domestic Aggregated or CT Band 4" in preview.text
    save(supervisor, preview)
    assert world.billed(point, "band") == [(date(2025, 11, 3), 4)]
    assert "rules_changed" not in world.alerts(point)


def test_a_decided_case_that_the_new_rules_do_not_cover_is_not_withdrawn_or_written_to_unasked(world, upgrade):
    point = world.told()
    upgrade(reconcile, "why_not_covered", lambda _: "it is on a list")
    world.sweep()
    assert "it would be withdrawn" in world.flags(point)
    assert (world.state(point), len(world.letters(point))) == ("awaiting_customer", 1)
    accept(world, point, world.supervisor)
    assert (world.state(point), world.letters(point)[-1].kind) == ("withdrawn", "dropped")


def test_a_new_case_and_its_assessment_bear_the_version(world, upgrade):
    upgrade()
    point = world.assessed()
    assert (Case.objects.get().rules_version, world.case(point).assessment.rules["version"]) == (2, "2")
