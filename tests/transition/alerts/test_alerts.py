from datetime import date

import pytest

from customers.actors import COMMAND_LINE
from customers.contacts import Details
from transition.alerts.board import Board
from transition.models import Case, Policy
from transition.workflow.administration.distributors import set_up
from transition.workflow.intake.suppliers.supplier_details import record_details


def raised(world, point):
    board = Board(Policy.objects.get(pk="22"), world.today)
    return [watch.key for watch in board.watches if Case.objects.filter(watch.where, pk=point).exists()]


def titles(world, actor):
    return [alert.title for alert in Board(Policy.objects.get(pk="22"), world.today).for_person(actor.user)]


def test_a_planned_migration_is_watched_until_its_causes_are_gone(world):
    point = world.add(migration_date="01/02/2027", contact_email="")
    assert raised(world, point) == []
    world.go_to(date(2027, 1, 4))
    assert raised(world, point) == ["no_contact", "no_notice"]
    record_details(point, world.officer, Details("", "a@example.com"))
    world.go_to(date(2027, 2, 2))
    assert raised(world, point) == ["unrecorded", "no_notice"]
    world.update(point, migration_date="01/02/2027", annual_kwh=5)
    assert raised(world, point) == []


def test_protection_is_watched_for_silence_and_for_its_end(world):
    point = world.add(migration_date="10/01/2026", annual_kwh=5)
    assert raised(world, point) == ["no_readings", "ending"]
    world.readings(point, 20, date(2026, 12, 15), days=1)
    world.sweep()
    assert raised(world, point) == ["ending"]


@pytest.mark.parametrize(
    ("today", "key"),
    [
        # The deadline is Sunday 2 May 2027, so warnings count back from Friday 30 April.
        (date(2027, 1, 28), "fallen_due"),
        (date(2027, 1, 29), "deadline_90"),
        (date(2027, 3, 30), "deadline_90"),
        (date(2027, 3, 31), "deadline_30"),
        (date(2027, 4, 20), "deadline_10"),
        (date(2027, 4, 28), "deadline_10"),
        (date(2027, 4, 29), "deadline_1"),
        (date(2027, 5, 2), "deadline_1"),
        (date(2027, 5, 3), "overdue"),
    ],
)
def test_the_six_month_deadline(world, today, key):
    point = world.due()
    world.go_to(today)
    assert raised(world, point) == [key]


def test_the_warnings_are_a_setting(world):
    point = world.due()
    set_up("22", {"warning_days": "7, 150"}, COMMAND_LINE)
    assert raised(world, point) == ["deadline_150"]


def test_each_step_of_settling_is_watched(world):
    point = world.assessed()
    seen = [raised(world, point)]
    for step in (
        lambda: world.go_to(date(2027, 1, 8)),
        world.post_letters,
        lambda: world.go_to(date(2027, 2, 1)),
        lambda: world.reply(point, "objects"),
        lambda: world.go_to(date(2027, 3, 22)),
        lambda: world.reply(point, "agrees"),
    ):
        step()
        seen.append(raised(world, point))
    assert seen == [
        ["notice_unsent"],
        ["notice_overdue"],
        [],
        ["reply_near"],
        ["dispute"],
        ["dispute_overdue"],
        ["change_near"],
    ]


def test_an_alert_goes_to_the_owner_and_up_to_supervisors_once_overdue(world):
    Case.objects.filter(pk=world.due()).update(owner=world.administrator.user)

    def told():
        people = (world.viewer, world.officer, world.supervisor, world.administrator)
        return [person.label for person in people if any("ssess" in title for title in titles(world, person))]

    assert told() == ["administrator"]
    world.go_to(date(2027, 5, 4))
    assert told() == ["supervisor", "administrator"]


def test_supervisors_are_told_of_an_m15_that_has_passed_and_a_site_that_cannot_wait(world):
    world.add(site_reference="A", migration_date="01/08/2026")
    world.due(site_reference="A")
    world.go_to(date(2027, 5, 10))
    only_theirs = set(titles(world, world.supervisor)) - set(titles(world, world.officer))
    assert {
        "The M15 date has passed: confirm or move it",
        "Waiting for the rest of the site would miss the deadline",
    } <= only_theirs


def test_every_count_on_the_alerts_page_opens_a_list_of_that_many(world):
    world.due(), world.assessed(), world.add(migration_date="01/01/2027", contact_email="")
    client = world.client(world.supervisor)
    pages = [client.get(address).context for address in ("/", "/alerts/")]
    lines = [line for page in pages for line in page["to_do"] + page["news"]]
    listed = [alert for alert in lines if alert.address.startswith(("/cases/", "/letters/"))]
    assert len(listed) == 6
    for alert in listed:
        assert client.get(alert.address).context["page"].paginator.count == alert.count
