"""Levelling the peak, sharing cases, and deputies."""

from collections import Counter
from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from customers.common.errors import Refusal
from customers.models import Role
from tests.support.files import mpan
from tests.support.mail import text_of
from tests.support.pages import claims, open_form, post_and_save
from tests.transition.alerts.test_digests import morning
from transition.jobs import sharing
from transition.models import Absence, Case
from transition.reports.pace import pace
from transition.rules.follow_ups import FollowUpKind
from transition.workflow.administration import absences, casework, follow_ups

TODAY = date(2026, 12, 21)


def meets_every_deadline(spans, a_week):
    left = sorted([deadline, opens] for opens, deadline, n in spans for _ in range(n))
    for week in range(40):
        on = TODAY + timedelta(weeks=week)
        for case in [case for case in left if case[1] <= on <= case[0]][:a_week]:
            left.remove(case)
    return not left


@given(st.lists(st.tuples(st.integers(-6, 90), st.integers(7, 90), st.integers(1, 30)), min_size=1, max_size=6))
def test_the_pace_is_the_least_that_meets_every_deadline(made):
    spans = [(TODAY + timedelta(opens), TODAY + timedelta(opens + days), n) for opens, days, n in made]
    a_week = pace(spans, TODAY).a_week
    assert (meets_every_deadline(spans, a_week), meets_every_deadline(spans, a_week - 1)) == (True, False)


def test_the_page_gives_the_pace_and_keeps_what_is_overdue_apart(world):
    for first, n, on in ((100, 9, "05/07/2025"), (200, 1, "06/01/2025"), (300, 260, "01/11/2026")):
        world.register(*({"mpan": mpan(first + each), "migration_date": on} for each in range(n)))
    world.sweep()
    context = world.client(world.viewer).get("/team/").context
    assert (context["overdue"], context["pace_now"]) == (1, (3, TODAY, date(2027, 1, 4), 9))
    assert context["pace_ahead"] == (10, date(2027, 11, 1), date(2028, 4, 30), 260)


def test_the_earliest_n_clean_cases_are_confirmed(world):
    points = [
        world.due(kva, migration_date=date(2025, month, 3)) for kva, month in ((85, 11), (None, 8), (85, 9), (85, 11))
    ]
    client = world.client(world.officer)
    assert "Not among the earliest 2: 1" in post_and_save(client, "/cases/bulk/confirm/?earliest=2&sort=-mpan", {}).text
    assert [world.state(point) == "assessed" for point in points] == [True, False, True, False]


@pytest.mark.parametrize("typed", ["0", "-1", "ten", "1.5", "9" * 30])
def test_a_number_that_makes_no_sense_confirms_none(world, typed):
    world.due()
    page = world.client(world.officer).get("/cases/bulk/confirm/", {"earliest": typed})
    assert (page.context["count"], "There is a problem" in page.text, f'value="{typed}"' in page.text) == (
        0,
        True,
        True,
    )


def test_w3_assigning_one_point_of_a_shared_site_takes_the_site(world):
    first, second, other = world.add(site_reference="Mill"), world.add(site_reference="Mill"), world.add()
    client, address = world.client(world.officer), f"/cases/bulk/assign/?ticked={first}"
    assert "also assigns 1 point " in client.get(address).text
    post_and_save(client, address, {"owner": world.officer.user.pk})
    assert [world.case(point).owner for point in (first, second, other)] == [world.officer.user] * 2 + [None]
    post_and_save(client, address, {"owner": ""})
    assert not Case.objects.exclude(owner=None).exists()


def test_cases_are_shared_evenly_with_sites_whole_and_the_earliest_spread(world):
    world.register(*({"mpan": mpan(n), "site_reference": "Mill", "migration_date": "01/11/2026"} for n in (1, 5, 9)))
    world.register(*({"mpan": mpan(n), "migration_date": f"01/{n - 9}/2026"} for n in range(10, 19)))
    people = [who.user.pk for who in (world.officer, world.supervisor, world.administrator)]
    post_and_save(world.client(world.supervisor), "/cases/bulk/assign/", {"owner": people})
    owners = dict(Case.objects.values_list("pk", "owner"))
    assert Counter(owners.values()) == dict.fromkeys(people, 4)
    assert owners[mpan(1)] == owners[mpan(5)] == owners[mpan(9)]
    assert owners[mpan(10)] != owners[mpan(11)]


def test_sharing_keeps_a_wider_group_together_and_gives_nobody_another_distributors_case(world, monkeypatch):
    monkeypatch.setattr(sharing, "KEPT_TOGETHER", ("point__annual_kwh", "point__site"))
    points = [world.add(annual_kwh=5), world.add(), world.add(annual_kwh=5), world.add(mpan=mpan(9, "23"))]
    owners = sharing.share(Case.objects.all(), [who.user for who in (world.outsider, world.officer, world.supervisor)])
    expected = [who.user.pk for who in (world.officer, world.supervisor, world.officer, world.outsider)]
    assert [owners[world.case(point).point.site_id] for point in points] == expected


def work_of(world, who):
    client = world.client(who)
    page = client.get("/")
    lines = [line for line in page.context["to_do"] if line.address != "/billing/"]
    for line in lines:
        assert client.get(line.address).context["page"].paginator.count == line.count
    return [line.do for line in lines]


def test_a_deputy_gets_the_work_and_the_email_for_those_days_only(world, mail):
    point, deputy = world.due(None, annual_kwh=5), world.person("deputy", Role.OFFICER)
    casework.assign_case(point, world.officer, world.officer.user)
    follow_ups.open_follow_up(point, world.officer, FollowUpKind.BAND_CHALLENGE)
    client, typed = world.client(world.officer), {"first_day": "2026-12-22", "last_day": "2026-12-22"}
    assert claims(open_form(client, "/team/away/").send(client, deputy=deputy.user.pk, **typed))
    assert work_of(world, deputy) == []
    morning(world, date(2026, 12, 22))
    assert work_of(world, deputy) == ["Finish follow-ups", "Review and confirm the outcome"]
    assert world.client(deputy).get("/cases/review/").url == f"/cases/{point}/review/"
    morning(world, date(2026, 12, 23))
    assert work_of(world, deputy) == []
    for name, day in {"deputy": "22", "officer": "23"}.items():
        emails = [email for email in mail.to(f"{name}@example.com") if "work=review" in text_of(email)]
        assert [email["Subject"].split()[2] for email in emails] == [day]


def test_work_is_never_left_with_somebody_who_cannot_do_it(world):
    a, b, c = (who.user for who in (world.officer, world.supervisor, world.person("third", Role.OFFICER)))
    absences.go_away(a, b, TODAY, TODAY, world.supervisor)
    absences.go_away(b, c, TODAY, TODAY, world.supervisor)
    assert Absence.cover_on(TODAY) == {a.pk: c.pk, b.pk: c.pk}
    absences.go_away(c, a, TODAY, TODAY, world.supervisor)
    assert Absence.cover_on(TODAY) == {a.pk: None, b.pk: None, c.pk: None}
    absences.come_back(c, world.supervisor)
    casework.change_role(c, "22", Role.VIEWER, world.administrator)
    assert Absence.queue_of(world.administrator.user, TODAY) == {world.administrator.user.pk, None, a.pk, b.pk}


@pytest.mark.parametrize(
    ("who", "deputy", "days", "cause"),
    [
        ("supervisor", "administrator", (0, 0), "Only supervisor or a supervisor"),
        ("officer", "officer", (0, 0), "somebody else"),
        ("officer", "viewer", (0, 0), "not an officer of every distributor"),
        ("officer", "outsider", (0, 0), "not an officer of every distributor"),
        ("officer", "supervisor", (2, 1), "before the first"),
        ("officer", "supervisor", (-2, -1), "has passed"),
    ],
)
def test_an_absence_that_cannot_work_is_refused(world, who, deputy, days, cause):
    with pytest.raises(Refusal, match=cause):
        absences.go_away(
            getattr(world, who).user, getattr(world, deputy).user, *(TODAY + timedelta(n) for n in days), world.officer
        )
