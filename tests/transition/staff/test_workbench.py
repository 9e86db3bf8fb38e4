import re
from datetime import date
from html import unescape
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from pypdf import PdfReader

from customers.actors import COMMAND_LINE
from customers.models import Role
from tests.support.files import mpan
from tests.support.pages import post_and_save, save
from transition.jobs import runner
from transition.models import Case, Job
from transition.workflow.administration import casework
from transition.workflow.administration.distributors import set_up
from transition.workflow.assessments import faulty_readings
from transition.workflow.intake.events import withdrawing


def listed(world, query, who=None):
    return [case.mpan for case in world.client(who or world.officer).get(f"/cases/?{query}").context["page"]]


@pytest.mark.parametrize(
    "words",
    [
        "22 9900 0000 018",
        "S 00 845 L01 22 9900 0000 018",
        "0000018",
        "ll577ab",
        "LL57 7AB",
        "ty gwyn",
        "k12x",
        "llyr bakery",
    ],
)
def test_one_box_finds_a_case(world, words):
    point = world.add(site_address="Tŷ Gwyn Bakery", postcode="LL57 7AB", meter_serial="K12X", contact_name="Siân Llŷr")
    world.add()
    assert listed(world, f"q={words}") == [point]


@pytest.mark.parametrize("few", [2, 3, 4])
def test_a_search_with_many_matches_loses_none(world, monkeypatch, few):
    monkeypatch.setattr("transition.reports.selection._FEW", few)
    bakeries = [world.add(site_address=f"Bakery {n}") for n in range(3)]
    world.add()
    assert listed(world, "q=bakery") == bakeries
    assert listed(world, "q=foundry") == []


def test_filters_and_sorting(world):
    low, high, unread, early = (
        world.due(40),
        world.due(85, supplier="EXBB"),
        world.due(None),
        world.due(50, migration_date=date(2025, 1, 6)),
    )
    casework.assign_case(high, world.officer, world.officer.user)
    expected = {
        "": [early, low, high, unread],
        "sort=-peak": [high, early, low, unread],
        "deadline=overdue": [early],
        "supplier=EXBB": [high],
        "outcome=aggregated": [early, low],
        "review=low_coverage": [unread],
        "owner=me": [high],
        "owner=none&review=none": [early, low],
        "state=nonsense": [],
        "distributor=23": [],
    }
    assert {query: listed(world, query) for query in expected} == expected
    assert len(world.client(world.viewer).get("/cases/export.csv?outcome=aggregated").text.splitlines()) == 3


def test_a_filter_can_be_saved_for_one_person(world):
    world.client(world.officer).post("/cases/saved/?state=disputed&q=&page=3", {"name": "Rows"})
    assert [
        'href="?state=disputed">Rows' in world.client(who).get("/cases/").text for who in (world.officer, world.viewer)
    ] == [True, False]


def test_every_number_on_the_dashboard_opens_a_list_of_that_many(world):
    (
        world.due(),
        world.due(None),
        world.told(),
        world.due(40, migration_date=date(2025, 1, 6)),
        world.add(90, migration_date=date(2026, 6, 1)),
    )
    world.sweep()
    client = world.client(world.supervisor)
    pages = client.get("/").text + client.get("/team/").text
    links = re.findall(r'<a href="(/cases/\?[^"]*)">(?:(?:(?!</a>).)*?<(?:b|span)>)?(\d+)</', pages)
    assert len(links) > 20
    assert [
        (address, n) for address, n in links if client.get(unescape(address)).context["page"].paginator.count != int(n)
    ] == []


def test_bulk_work_takes_everything_that_matches_and_says_what_it_left(world):
    world.register(*({"mpan": mpan(n), "migration_date": "03/11/2025"} for n in range(100, 160)))
    clean, spoilt = world.due(), world.due(40)
    client = world.client(world.officer)
    job = client.post("/cases/bulk/assign/?outcome=undecided", {"count": 60, "owner": world.officer.user.pk}).url
    assert "Waiting for a worker" in client.get(job).text
    save(client, client.get(job))
    assert Case.objects.filter(owner=world.officer.user).count() == 60

    world.readings(spoilt, 90, days=1, peaks=1)
    report = post_and_save(client, "/cases/bulk/confirm/", {"count": 2}).text
    assert "Has review reasons, so needs a person: 60" in report
    assert "needs review: single_spike" in report
    assert (world.state(clean), world.state(spoilt)) == ("assessed", "assessment_due")


def test_a_job_whose_worker_died_is_started_again(world):
    point = world.due()
    job = runner.create("confirm", world.officer.user, {"mpans": [point], "left_out": {}})
    Job.objects.update(status="running", attempts=1, started_at=world.officer.now)
    assert runner.run_waiting() == 0
    world.wait(minutes=2)
    runner.run_waiting()
    assert (Job.objects.get(pk=job.pk).status, world.state(point)) == ("done", "assessed")


def test_someone_who_leaves_gives_their_cases_back(world):
    point = world.due()
    casework.assign_case(point, world.officer, world.officer.user)
    casework.change_role(world.officer.user, "22", Role.VIEWER, world.administrator)
    assert world.case(point).owner is None


def test_the_recommendation_follows_a_reading_that_is_set_aside(world):
    point, client = world.add(), world.client(world.officer)
    world.readings(point, 900, peaks=1)
    world.sweep()
    form = client.get(f"/cases/{point}/do/set-aside/").context["form"]
    post_and_save(
        client,
        f"/cases/{point}/do/set-aside/",
        {**form.initial, "slots": form.fields["slots"].choices[0][0], "reason": "Meter test"},
    )
    case = world.case(point)
    assert (case.peak_kva, case.outcome, case.review_reasons) == (10, "aggregated", [])
    faulty_readings.restore_readings(point, world.officer, "It was real")
    assert world.case(point).peak_kva == 900


def test_an_attachment_is_only_ever_a_download(world):
    point, client = world.add(), world.client(world.officer)
    client.post(f"/cases/{point}/do/note/", {"version": 0, "file": SimpleUploadedFile("a.html", b"<script>")})
    response = client.get(re.search(r"/cases/\d+/attachments/\d+/", client.get(f"/cases/{point}/").text)[0])
    assert (response["Content-Type"], response["Content-Disposition"], response.content) == (
        "application/octet-stream",
        'attachment; filename="a.html"',
        b"<script>",
    )


def test_the_evidence_pack(world):
    point = world.settled(site_address="#panic() Works")
    casework.add_note(world.case(point), world.officer, "Private thought", None)
    pack = PdfReader(BytesIO(world.client(world.viewer).get(f"/cases/{point}/evidence.pdf").content))
    text = " ".join(" ".join(page.extract_text() for page in pack.pages).split())
    wanted = [
        "#panic() Works",
        "para 182",
        "Headroom 10%",
        "year.csv",
        "ab" * 32,
        "42.500",
        "Taken by officer",
        "The customer agreed",
        "Please agree a capacity",
    ]
    assert [phrase for phrase in wanted if phrase not in text] == []
    assert "Private thought" not in text
    assert "reply link is left out" in text


def test_the_compliance_report(world):
    (
        world.told(40),
        world.told(40, migration_date=date(2025, 1, 6)),
        world.due(migration_date=date(2025, 2, 3)),
        world.due(),
        world.assessed(),
    )
    world.go_to(date(2027, 2, 1))
    withdrawing.reopen(mpan(1), world.supervisor, "A deadline once met stays met")
    table = world.client(world.viewer).get("/reports/compliance/?first=2026-01-01&last=2027-12-31").context["table"]
    assert [[n for _, n in cells] for _, cells in table] == [[2, 1, 1, 1], [2, 0, 1, 0]]


def test_the_number_of_queries_does_not_grow_with_the_portfolio(world):
    point, client = world.told(), world.client(world.supervisor)
    casework.assign_case(point, world.officer, world.officer.user)

    def queries():
        counts = []
        for address in ("/", "/cases/?state=open", "/cases/?q=example", f"/cases/{point}/", "/letters/", "/suppliers/"):
            with CaptureQueriesContext(connection) as made:
                assert client.get(address).status_code == 200
            counts.append(len(made))
        return counts

    few = queries()
    world.register(
        *(
            {"mpan": mpan(n), "address": "Example", "migration_date": f"{n % 28 + 1}/10/2025", "supplier": f"S{n % 7}"}
            for n in range(10, 130)
        )
    )
    world.sweep()
    assert queries() == few


def test_a_meter_is_found_as_its_number_is_written(world):
    world.add(meter_serial="1234-5678")
    assert len(listed(world, "q=1234-5678")) == 1


def test_a_list_follows_a_new_target_for_notices(world):
    point = world.assessed()
    set_up("22", {"notice_days": 2}, COMMAND_LINE)
    assert str(world.case(point).next_on) == "2026-12-23"


def test_someone_made_a_viewer_from_the_command_line_gives_their_cases_back(world):
    point = world.due()
    casework.assign_case(point, world.officer, world.officer.user)
    world.command("add_user", "officer@example.com", "--distributor", "22", "--role", "viewer")
    assert world.case(point).owner is None


def test_text_that_no_database_can_hold_is_refused(world):
    assert world.client(world.officer).post("/cases/saved/", {"name": "a\0"}).status_code == 400
    with pytest.raises(CommandError, match="name that was given is not valid UTF-8"):
        world.command("setup", "--distributor", "22", "--name", "\udcff")
