"""What a case's page offers."""

from datetime import date
from decimal import Decimal

from transition.alerts.flag_tasks import flag_task
from transition.models import Flag
from transition.rules.follow_ups import FollowUpKind
from transition.staff.actions import ACTIONS
from transition.staff.actions.groups import GROUPS
from transition.workflow.administration import follow_ups
from transition.workflow.intake.events import withdrawing


def shown(world, point, who=None):
    return world.client(who or world.officer).get(f"/cases/{point}/")


def next_step(world, point, who=None):
    context = shown(world, point, who).context
    return [step.title for step in context["steps"]], context["waits_for"]


def test_no_two_actions_have_one_address():
    assert set(ACTIONS.values()) == {offer.action for group in GROUPS.values() for offer in group}


def test_w8_after_an_objection_the_case_has_a_next_action(world):
    objects, asks = world.told(), world.told()
    world.reply(objects, "objects")
    world.reply(asks, "proposes", Decimal(95))
    assert next_step(world, objects) == (["Revise the proposal"], "")
    assert next_step(world, objects, world.supervisor) == (["Revise the proposal", "Determine the MIC"], "")
    assert next_step(world, objects, world.viewer) == ([], "an officer to answer the customer")
    assert next_step(world, asks) == (["Accept the customer's figure", "Revise the proposal"], "")
    follow_ups.open_follow_up(asks, world.officer, FollowUpKind.PLANNING, Decimal(95))
    assert next_step(world, asks)[1] == "a check by network planning"


def test_each_other_open_case_has_a_next_action_or_says_what_it_waits_for(world):
    expected = {
        world.told(): (["Record the customer's reply"], "the customer to reply"),
        world.settled(): ([], "the day on which its tariff changes"),
        world.assessed(): (["Open the notice"], "its notice to leave"),
        world.due(): (["Confirm the outcome"], ""),
        world.add(migration_date=date(2026, 6, 1)): ([], "its twelve months to end"),
        world.add(migration_date="01/06/2027"): (
            ["Record the supplier's notice"],
            "the supplier to write to the customer",
        ),
    }
    assert {point: next_step(world, point) for point in expected} == expected


def test_a_case_on_hold_waits_for_a_supervisor(world):
    point = world.told()
    type(world.case(point)).objects.update(on_hold=True)
    assert next_step(world, point) == ([], "a supervisor to reopen it")
    assert next_step(world, point, world.supervisor) == (["Reopen the case"], "")


def test_a_final_case_says_that_there_is_nothing_to_do_unless_it_is_flagged(world):
    point = world.told(40)
    assert "There is nothing to do." in shown(world, point).text
    Flag.objects.create(case_id=point, kind=Flag.Kind.MOVED_OUT, raised_at=world.officer.now)
    page = shown(world, point).text
    assert ("Next: deal with the alert below." in page, page.count("/do/occupier/"), page.count("/do/clear/")) == (
        True,
        1,
        1,
    )


def test_actions_are_grouped_and_only_those_that_make_sense_are_offered(world):
    groups = shown(world, world.told(40), world.supervisor).context["groups"]
    assert {title: [link.title for link in links] for title, links in groups.items()} == {
        "The customer's reply": ["Send a letter again, or a copy"],
        "Who they are": [
            "Record the customer's details",
            "Record a new occupier",
            "Group it with a customer's other sites",
            "Add an agent",
            "Add the owner of the premises",
        ],
        "The MIC and the band": ["Record a change of band"],
        "Our own work": ["Add a note or a file", "Open a follow-up"],
    }


def test_undoing_things_sits_behind_one_question(world):
    point, undoing = world.told(), [f"/do/{slug}/" for slug in ("reverse", "withdraw", "reopen", "take-back")]
    assert [each for each in undoing if f'{each}"' in shown(world, point, world.supervisor).text] == []
    officers, supervisors = (
        world.client(who).get(f"/cases/{point}/wrong/").text for who in (world.officer, world.supervisor)
    )
    assert [each for each in undoing if each in supervisors] == undoing
    assert [each for each in undoing if each in officers] == undoing[:2]
    assert "Ask a supervisor to reopen the case." in officers
    withdrawing.withdraw_case(point, world.officer, "A mistake")
    assert "It should not have been withdrawn" in world.client(world.supervisor).get(f"/cases/{point}/wrong/").text


def test_every_flag_that_names_an_action_names_one_that_exists():
    assert {flag_task(kind).action for kind in Flag.Kind} - {""} <= set(ACTIONS)
