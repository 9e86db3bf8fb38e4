"""Each fault is planted straight in the database."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from customers.actors import COMMAND_LINE
from customers.contacts import Details
from customers.models import MeteringPoint, Site
from notifications.models import Message
from transition.models import Case, Flag, Reply, Statement, TimelineStep
from transition.models.charging import BatchRow
from transition.workflow.verification import rounds
from transition.workflow.verification.rounds import verify


def cases(**fields):
    return lambda: Case.objects.update(**fields)


def doubt():
    Flag.objects.create(case=Case.objects.get(), kind="revised_readings", raised_at="2027-01-01T00:00Z")


def objection():
    Reply.objects.create(site=Site.objects.get(), at=timezone.now(), kind="objects", via="post")


def lapsed(world):
    point = world.told()
    world.go_to(date(2027, 1, 25))
    world.sweep()
    return point


def shared(world):
    world.add(40, site_reference="MILL")
    return world.settled(site_reference="MILL")


def held_up(world):
    world.add(40, site_reference="MILL", migration_date=date(2026, 8, 1))
    return world.due(site_reference="MILL")


def disconnected(world):
    return world.update(world.told(40), disconnection_date=world.today).pk


FAULTS = [
    (1, "settled", lambda: TimelineStep.objects.filter(mic_kva=94).update(mic_kva=95)),
    (1, "settled", cases(tariff="LV Site Specific Band 4")),
    (2, "settled", lambda: BatchRow.objects.filter(mic_kva=94).delete()),
    (3, "settled", lambda: TimelineStep.objects.update(mic_kva=94)),
    (3, "due", lambda: TimelineStep.objects.filter(on=date(2025, 11, 3)).update(on=date(2025, 10, 1))),
    (5, shared, lambda: TimelineStep.objects.filter(case=Case.objects.last(), mic_kva__gt=0).update(mic_kva=7)),
    (6, "settled", lambda: (Reply.objects.all().delete(), Message.objects.update(sent_at="2026-12-30T12:00Z"))),
    (7, lapsed, doubt),
    (8, "told", objection),
    (9, "told", cases(mic_kva=Decimal(120))),
    (10, "assessed", lambda: Site.objects.update(occupancy=1)),
    (10, "due", lambda: MeteringPoint.objects.update(barred_details=list(Details(email="site1@example.com").marks))),
    (11, "due", cases(assessment_due=date(2028, 1, 1))),
    (12, disconnected, lambda: Flag.objects.all().delete()),
    (13, held_up, cases(held_up=False)),
    (14, "due", cases(answerable="EXBB")),
]


@pytest.mark.parametrize(("item", "story", "plant"), FAULTS)
def test_it_finds_a_planted_fault(world, item, story, plant):
    point = getattr(world, story)() if isinstance(story, str) else story(world)
    world.billed(point)
    assert list(verify(COMMAND_LINE)) == []
    plant()
    assert (point, item) in [failure[:2] for failure in verify(COMMAND_LINE)]
    assert "unsound" in world.alerts(point)


def test_the_command_names_the_case_and_the_alert_goes_with_the_fault(world, capsys):
    point, _ = world.due(), world.due()
    Case.objects.filter(pk=point).update(answerable="EXBB")
    with pytest.raises(CommandError, match="Checked 2 cases, and found a fault in 1"):
        call_command("verify")
    assert capsys.readouterr().out.startswith(f"{point}: item 14.")
    Case.objects.update(answerable="EXAA")
    assert world.command("verify") == "Checked 2 cases, and found no fault.\n"
    assert "unsound" not in world.alerts(point)


def test_the_sweep_goes_round_a_slice_at_a_time(world, monkeypatch):
    monkeypatch.setattr(rounds, "_SLICE", 2)
    for _ in range(3):
        world.add(migration_date=date(2026, 6, 1))
    Case.objects.update(answerable="EXBB")
    assert [world.sweep()["cases that fail a check"] for _ in range(3)] == [2, 1, 2]
    assert Flag.objects.filter(kind="unsound").count() == 3


def test_a_record_that_cannot_be_read_hides_no_other_fault(world):
    broken, wrong = world.due(), world.due()
    Statement.objects.create(case_id=broken, number=99, said={"nonsense": [1, None]}, source="staff", at=timezone.now())
    Case.objects.filter(pk=wrong).update(answerable="EXBB")
    assert [failure.mpan for failure in verify(COMMAND_LINE)] == [broken, wrong]
