from datetime import date

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from customers.files.problems import Findings
from customers.files.source import Source
from customers.readings.options import Options
from customers.readings.summary import summarise
from tests.support.mail import text_of
from transition.demo.rates import load_invented_rates
from transition.letters.sending.emailing import send_due
from transition.models import ReplyLink
from transition.workflow.settlements import replies_by_link


@pytest.fixture
def point(world, mail):
    point = world.assessed()
    send_due()
    return point


def answer(world, point, kind, **more):
    return Client().post(world.link(point), {"kind": kind, "seen": "94.00", **more}, follow=True)


def test_the_email_has_the_link_and_opening_it_changes_nothing(world, mail, point):
    assert world.link(point) in text_of(mail.to("site1@example.com")[0])
    with CaptureQueriesContext(connection) as queries:
        page = Client().get(world.link(point)).text
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}
    assert "85.00 kVA" in page
    assert "<svg" in page
    assert "<script" not in page


def test_the_code_can_be_typed_carelessly(world, point):
    typed = ReplyLink.objects.get().typed.lower().replace("0", "o").replace("-", " ")
    assert Client().post("/reply/", {"code": typed}).url == world.link(point)


def test_agreeing_twice_settles_once_and_is_confirmed(world, mail, point):
    for _ in range(2):
        assert "agreed at <b>94 kVA" in answer(world, point, "agrees").text
    send_due()
    assert [email["Subject"] for email in mail.to("site1@example.com")][1:] == ["Your capacity is agreed at 94 kVA"]


def test_a_figure_below_the_peak_needs_a_second_look(world, mail, point):
    assert "below your site&#x27;s highest demand of 85.00" in answer(world, point, "proposes", mic_kva="80").text
    assert world.state(point) == "awaiting_customer"
    answer(world, point, "proposes", mic_kva="80", understood="on")
    send_due()
    assert (world.state(point), world.case(point).customer_mic_kva) == ("disputed", 80)
    assert "You proposed a capacity of 80 kVA" in text_of(mail.to("site1@example.com")[-1])


def test_nobody_agrees_to_a_figure_that_they_have_not_seen(world, point):
    assert "Things have changed" in answer(world, point, "agrees", seen="90").text
    assert world.state(point) == "awaiting_customer"


def test_moving_out_kills_the_link_and_writes_to_the_occupier(world, point):
    link = world.link(point)
    assert "you have moved out" in answer(world, point, "moved_out", leaving="on").text
    assert Client().get(link).status_code == 404
    assert (world.state(point), world.case(point).notice.message.to_name) == ("assessed", "The Occupier")


@pytest.mark.parametrize("fate", ["expires", "is revoked", "has a new occupier"])
def test_a_link_stops_working(world, point, fate):
    link = world.link(point)
    {
        "expires": lambda: world.go_to(date(2027, 4, 22)),
        "is revoked": lambda: replies_by_link.revoke_links(point, world.officer),
        "has a new occupier": lambda: world.update(point, change_of_occupier_date="21/12/2026"),
    }[fate]()
    assert [Client().get(address).status_code for address in (link, f"{link}readings.csv")] == [404, 404]


def test_guessing_and_hammering_are_limited(world, point):
    assert [Client().get(f"/reply/GUESS{n}/").status_code for n in range(21)] == [404] * 20 + [429]
    elsewhere = Client(REMOTE_ADDR="192.0.2.1")
    assert [elsewhere.post(world.link(point)).status_code for _ in range(16)] == [200] * 15 + [429]


def test_the_readings_download_gives_the_same_peak_and_only_this_site(world, point, tmp_path):
    world.add(300)
    (tmp_path / "r.csv").write_bytes(Client().get(f"{world.link(point)}readings.csv").content)
    (summary,) = summarise([Source.at(tmp_path / "r.csv")], Options(), Findings())
    assert (summary.mpan, summary.half_hours, summary.peak_kva) == (point, 17520, 85)


def test_a_viewer_is_not_shown_the_link(world, point):
    address = f"/letters/{world.case(point).notice_id}/"
    assert [world.link(point) in world.client(who).get(address).text for who in (world.viewer, world.officer)] == [
        False,
        True,
    ]


@pytest.mark.parametrize("has_rates", [True, False])
def test_the_letter_and_the_page_give_the_same_estimate(world, mail, has_rates):
    if has_rates:
        load_invented_rates(world.today)
    point = world.assessed()
    send_due()
    estimate = Client().get(world.link(point)).context["estimate"]
    assert " ".join(estimate.split()) in text_of(mail.to("site1@example.com")[0])
    assert ("£" in estimate) == has_rates
