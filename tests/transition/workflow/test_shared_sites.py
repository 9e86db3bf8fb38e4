from datetime import date
from decimal import Decimal

import pytest

from customers.common.errors import Refusal
from transition.rules.outcome import Outcome
from transition.workflow.assessments import outcomes
from transition.workflow.settlements import agreeing


def pair(world, second_migration=date(2025, 11, 3), **cells):
    first = world.add(40, site_reference="Mill", **cells)
    second = world.add(40, site_reference="Mill", migration_date=second_migration, **cells)
    world.sweep()
    return first, second


def test_points_on_a_site_get_one_assessment_mic_and_letter(world):
    points = pair(world)
    world.confirm(points[1])
    world.post_letters()
    world.reply(points[0], "agrees")
    assert [(world.state(p), world.case(p).peak_kva, world.case(p).mic_kva) for p in points] == [
        ("mic_settled", 80, 88)
    ] * 2
    assert [letter.kind for letter in world.letters(points[0])] == ["proposal", "agreed"]
    assert world.letters(points[0]) == world.letters(points[1])


def test_an_existing_mic_is_never_added_up(world):
    assert [world.case(point).mic_kva for point in pair(world, existing_mic=100)] == [100, 100]


def test_a_site_waits_for_all_its_points_while_there_is_time(world):
    first, _ = pair(world, date(2026, 2, 1))
    with pytest.raises(Refusal, match="Confirm them together"):
        world.confirm(first, world.supervisor, reason="x")


def test_a_supervisor_confirms_what_is_due_and_the_rest_join_later(world):
    first, second = pair(world, date(2026, 8, 1))
    world.readings(first, 85, days=1)
    with pytest.raises(Refusal, match="a supervisor can confirm it now"):
        world.confirm(first, reason="x")
    world.confirm(first, world.supervisor, reason="The deadline is near")
    world.post_letters()
    world.reply(first, "agrees")
    world.go_to(date(2027, 7, 31))
    world.sweep()
    assert (world.state(first), world.state(second)) == ("site_specific", "protected")
    world.wait(days=1)
    world.sweep()
    world.post_letters()
    joined = world.case(second)
    assert (joined.state, joined.mic_kva, joined.effective_from) == ("mic_settled", 94, date(2027, 9, 1))


def test_a_point_that_has_not_migrated_is_left_out(world):
    first, second = pair(world, "")
    assert (world.case(first).peak_kva, world.case(first).review_reasons) == (40, ["site_dates_differ"])
    world.confirm(first, reason="The other meter is spare")
    assert world.state(second) == "identified"


def one_confirmed_early(world):
    early = world.add(85, site_reference="Mill")
    late = world.add(10, site_reference="Mill", migration_date=date(2026, 8, 1))
    world.sweep()
    world.confirm(early, world.supervisor, reason="The deadline")
    world.post_letters()
    return early, late


def test_a_joining_point_does_not_undo_the_mic_that_the_customer_agrees(world):
    early, late = one_confirmed_early(world)
    world.reply(early, "objects")
    world.go_to(date(2027, 8, 2))
    agreeing.determine(early, world.supervisor, Decimal(94), "The peak is real")
    world.sweep()
    assert world.state(late) == "assessed"
    world.update(early, supply_rating=200)
    world.reply(early, "proposes", Decimal(160))
    agreeing.accept_proposal(early, world.officer)
    world.sweep()
    world.post_letters()
    world.go_to(date(2027, 9, 1))
    world.sweep()
    assert {(world.case(p).mic_in_effect, world.case(p).tariff) for p in (early, late)} == {
        (160, "LV Site Specific Band 3")
    }


def test_a_joined_point_cannot_be_revised_to_another_outcome_than_its_sites(world):
    early, late = one_confirmed_early(world)
    world.reply(early, "agrees")
    world.go_to(date(2027, 8, 2))
    world.sweep()
    world.post_letters()
    world.reply(late, "objects")
    with pytest.raises(Refusal, match="must reopen the site"):
        outcomes.revise(late, world.officer, outcomes.Decision(Outcome.AGGREGATED, reason="A faulty meter"))


def test_a_decision_is_flagged_when_its_site_loses_a_point(world):
    first, second = pair(world)
    world.confirm(first)
    world.update(second, export="Yes")
    assert "would be aggregated" in world.case(first).flags.get().text


def test_renaming_a_site_keeps_its_mic_and_leaving_one_does_not_take_it(world):
    points = pair(world, existing_mic=150)
    world.register(*({"mpan": point, "site_reference": "Works"} for point in points))
    assert [(world.case(p).point.site.reference, world.case(p).mic_kva) for p in points] == [("WORKS", 150)] * 2
    world.update(points[1], site_reference="Annexe")
    assert [world.case(point).mic_kva for point in points] == [150, None]


def test_the_contact_for_a_withdrawn_point_is_not_sent_the_sites_notice(world):
    point = world.add(85, site_reference="Mill")
    world.wait(minutes=5)
    world.add(site_reference="Mill", export="Yes", contact_email="solar@example.com")
    world.confirm(point)
    assert world.case(point).notice.message.to_email == "site1@example.com"
