"""One list of work, and the way through it."""

from datetime import date

import pytest

from customers.models import Membership, Role
from tests.support.files import mpan
from tests.support.pages import claims, forms_on
from transition.alerts import flag_tasks
from transition.models import Case, Flag
from transition.models.charging import Batch
from transition.rules.follow_ups import FollowUpKind
from transition.workflow.administration import casework, follow_ups


@pytest.fixture(autouse=True)
def billing_keeps_up(monkeypatch):
    monkeypatch.setattr(Batch, "unapplied", lambda *_: Batch.objects.none())


def lines(world, who, address="/", part="to_do"):
    return world.client(who).get(address).context[part]


def summary(world, who, address="/"):
    return [(line.do, line.count, line.late, line.due) for line in lines(world, who, address)]


def start(world, client, do):
    return client.get(next(line.start for line in client.get("/").context["to_do"] if line.do == do), follow=True)


def test_the_list_says_what_to_do_and_by_when_most_urgent_first_and_each_thing_once(world):
    world.reply(world.told(), "objects")
    world.told()
    world.due(), world.due(40, migration_date=date(2025, 1, 6)), world.due(None, annual_kwh=5), world.assessed()
    world.add(migration_date="15/01/2027", contact_email="")
    world.add(90, migration_date=date(2026, 6, 1))
    follow_ups.open_follow_up(mpan(2), world.officer, FollowUpKind.CALL_BACK)
    world.sweep()
    assert summary(world, world.officer) == [
        ("Confirm the clean cases", 2, 1, date(2026, 7, 5)),
        ("Finish follow-ups", 1, 0, date(2026, 12, 23)),
        ("Print and post letters", 1, 0, date(2027, 1, 7)),
        ("Chase suppliers", 1, 0, date(2027, 1, 15)),
        ("Answer the customer", 1, 0, date(2027, 1, 21)),
        ("Review and confirm the outcome", 1, 0, date(2027, 5, 2)),
    ]
    news = [(line.title, line.count) for line in lines(world, world.officer, part="news")]
    assert news == [("Protected, and heading over 69 kVA", 1)]


def test_a_late_notice_that_waits_to_be_printed_is_one_line(world):
    world.assessed()
    world.go_to(date(2027, 1, 8))
    assert [(line.do, line.overdue) for line in lines(world, world.officer)] == [("Print and post letters", True)]


def test_a_deadline_carries_the_distributors_warning(world):
    world.due()
    world.go_to(date(2027, 3, 31))
    assert "Within 30 days" in world.client(world.officer).get("/").text


def test_a_doubted_case_is_on_its_flags_line_alone_until_its_deadline_is_near(world):
    Flag.objects.create(case_id=world.due(), kind=Flag.Kind.COVER_UNDECIDED, raised_at=world.officer.now)
    doubt = ("Say whether Part 4 covers a point", 1, 0, None)
    assert summary(world, world.officer) == [doubt]
    world.go_to(date(2027, 1, 29))
    assert summary(world, world.officer) == [("Free an assessment that is held up", 1, 0, date(2027, 5, 2)), doubt]


def test_a_supervisor_gets_only_the_overdue_part_of_a_colleagues_work(world):
    late, _ = world.due(migration_date=date(2025, 1, 6)), world.due()
    Case.objects.update(owner=world.officer.user)
    line = lines(world, world.supervisor)[0]
    assert (line.do, line.count, line.late) == ("Confirm the clean cases", 1, 1)
    assert [case.mpan for case in world.client(world.supervisor).get(line.address).context["page"]] == [late]
    assert lines(world, world.supervisor, "/alerts/")[0].count == lines(world, world.viewer)[0].count == 2


@pytest.mark.parametrize("is_in_the_table", [True, False])
def test_every_kind_of_flag_is_on_the_list(world, monkeypatch, is_in_the_table):
    point = world.add(migration_date="")
    Flag.objects.bulk_create(Flag(case_id=point, kind=kind, raised_at=world.officer.now) for kind in Flag.Kind)
    if not is_in_the_table:
        monkeypatch.setattr(flag_tasks, "_TASKS", {})
    assert set(Flag.Kind.labels) <= {line.title for line in lines(world, world.supervisor)}


def test_someone_at_two_distributors_has_one_list(world):
    world.due(), world.due(mpan=mpan(9, "23"), migration_date=date(2025, 9, 1))
    Membership.objects.create(user=world.officer.user, distributor_id="23", role=Role.OFFICER)
    assert [line.distributor for line in lines(world, world.officer)] == ["Other Networks", "Example Networks"]


def test_finishing_a_case_leads_to_the_next_and_then_to_the_next_line(world):
    first, theirs, second = world.told(), world.told(), world.told()
    for point in (first, theirs, second):
        world.reply(point, "proposes", world.case(point).mic_kva + 1)
    casework.assign_case(theirs, world.supervisor, world.supervisor.user)
    world.due()
    client = world.client(world.officer)

    def do(page, title, **typed):
        links = [*page.context["steps"], *(link for group in page.context["groups"].values() for link in group)]
        return forms_on(client.get(dict(links)[title]))[0].send(client, **typed)

    page = do(start(world, client, "Answer the customer"), "Add a note or a file", text="Rang them")
    assert page.context["case"].mpan == first
    page = do(page, "Accept the customer's figure")
    assert page.context["case"].mpan == second
    assert claims(page)[0].startswith(f"{first}: The MIC is agreed.")
    page = do(page, "Accept the customer's figure")
    assert "Next on your list: Confirm the clean cases." in page.text


def test_skipping_goes_down_the_list_to_its_end(world):
    points = [
        world.due(None, annual_kwh=5),
        world.due(None, annual_kwh=5),
        world.add(migration_date="01/06/2026", annual_kwh=5),
    ]
    client = world.client(world.officer)
    page, seen = start(world, client, "Review and confirm the outcome"), []
    while "case" in page.context:
        seen.append(page.context["case"].mpan)
        page = client.get(page.context.get("next") or f"{page.context['place'].onward}&skip=1", follow=True)
    assert (seen, "That is the end of your list." in page.text) == (points, True)


@pytest.mark.parametrize("query", ["work=review&on=x&after=y", "work=x&distributor=22", "work=review&distributor=23"])
def test_a_place_that_makes_no_sense_leads_to_the_top_of_the_list(world, query):
    point = world.due(None, annual_kwh=5)
    world.due(None, mpan=mpan(9, "23"))
    assert world.client(world.officer).get(f"/work/next/?{query}", follow=True).context["case"].mpan == point


def test_work_that_is_finished_on_another_page_offers_the_next(world):
    point, client = world.due(), world.client(world.officer)
    assert "/work/next/" not in client.get(f"/cases/{point}/").text
    assert "/work/next/" in forms_on(client.get(f"/cases/{point}/do/confirm/"))[0].send(client).text
