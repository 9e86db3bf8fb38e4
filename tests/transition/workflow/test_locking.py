import pytest
from django.db import DatabaseError, connection, transaction
from django_fsm import ConcurrentTransition

from customers.common.errors import NotAllowed
from transition.models import Case, Event
from transition.staff.actions import ACTIONS
from transition.workflow.locking import Stale, open_case, unchanged_since


@pytest.mark.parametrize("who", ["viewer", "outsider"])
def test_a_change_checks_role_and_organisation(world, who):
    point = world.due()
    with pytest.raises(NotAllowed):
        world.confirm(point, getattr(world, who))


def test_a_move_is_recorded_with_its_author(world):
    event = world.case(world.assessed()).events.last()
    assert (event.by, event.action, event.from_state, event.to_state) == (
        "officer",
        "confirm",
        "assessment_due",
        "assessed",
    )


def test_nothing_is_saved_if_the_work_raises(world):
    point = world.due()

    def fail_half_way():
        with open_case(point, world.officer) as (site_cases, case):
            site_cases.move(case, "Withdrawn.", Case.withdraw, "x")
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        fail_half_way()
    assert world.state(point) == world.case(point).events.last().to_state == "assessment_due"


@pytest.mark.parametrize("sql", ["UPDATE transition_event SET text = 'x'", "DELETE FROM transition_event", "overwrite"])
def test_the_database_refuses_to_change_an_event(world, sql):
    world.add()
    if sql == "overwrite":
        replace = "INSERT OR REPLACE INTO transition_event SELECT * FROM transition_event"
        sql = replace if connection.vendor == "sqlite" else "SET CONSTRAINTS ALL IMMEDIATE; TRUNCATE transition_event"
    before = list(Event.objects.values())
    with pytest.raises(DatabaseError, match="can only be added"), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(sql)
    assert list(Event.objects.values()) == before


def test_a_stale_copy_cannot_be_saved_over_a_move(world):
    point = world.due()
    stale = world.case(point)
    world.confirm(point)
    with pytest.raises(ConcurrentTransition):
        stale.save()


@pytest.mark.parametrize("swept", [False, True])
def test_a_form_is_stale_once_new_readings_change_the_recommendation(world, swept):
    point = world.due()
    seen = world.case(point).version
    world.readings(point, 150, days=1)
    if swept:
        world.sweep()
    with pytest.raises(Stale), unchanged_since(point, seen):
        world.confirm(point)


@pytest.mark.parametrize("with_event", [False, True])
def test_every_edit_is_saved(world, with_event):
    point = world.due()
    with open_case(point, world.officer) as (site_cases, case):
        case.review_reasons.append("low_coverage")
        case.point.address, site_cases.site.reference = "9 New Road", "Mill"
        case.point.contact.phone = "01632 960001"
        if with_event:
            site_cases.record(case, "edit", "Edited.")
    case = world.case(point)
    assert (case.review_reasons, case.point.address) == (["low_coverage"], "9 New Road")
    assert (case.point.site.reference, case.point.contact.phone) == ("Mill", "01632 960001")
    assert "9 new road" in case.search


@pytest.mark.parametrize(("row", "name", "value"), [("point", "voltage", "HV"), ("site", "existing_mic_kva", 500)])
def test_an_edit_that_the_facts_would_overwrite_is_an_error(world, row, name, value):
    point = world.due(existing_mic=90)
    with pytest.raises(ValueError, match="follows its facts"), open_case(point, world.officer) as (site_cases, case):
        setattr(case.point if row == "point" else site_cases.site, name, value)


def test_each_action_is_offered_in_the_states_that_its_transitions_allow(monkeypatch):
    assert ACTIONS["confirm"].states == ("assessment_due",)
    moves = Case.confirm._django_fsm.transitions
    monkeypatch.setitem(moves, "protected", moves["assessment_due"])
    assert ACTIONS["confirm"].states == ("assessment_due", "protected")
    assert [slug for slug, action in ACTIONS.items() if "states" in vars(action)] == []
