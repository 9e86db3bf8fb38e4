"""Large requests, refusals that leave a trace, replies that fit Elexon's schema, and uploads on the Feeds page."""

import json
import re
import tracemalloc
from datetime import date, timedelta
from io import BytesIO
from types import SimpleNamespace

import pytest
from django.test import Client

from customers.files import limits
from customers.keys import revoke_key
from customers.messages import stream
from customers.models import ApiKey
from tests.support.files import mpan
from tests.transition.feeds.test_bad_input import changed
from tests.transition.feeds.test_ways_in import feed_alerts, post
from tests.transition.staff.test_uploads import upload
from transition.alerts.feeds import feeds_of
from transition.demo.messages import migration, readings, tariff_id
from transition.jobs import runner
from transition.models import Delivery, Policy
from transition.workflow.feeds.dip import take_request

NEW, JUNE = mpan(70), date(2026, 6, 1)
REFUSED = ["A feed's file or message was refused"]


def days(point, count):
    return [readings(point, date(2026, 1, 1) + timedelta(n % 300), [2] * 48) for n in range(count)]


def test_a_request_of_over_ten_megabytes_is_taken(world):
    point = world.add()
    body = json.dumps(days(point, 2400))
    response = post(world, body)
    assert (len(body) > 10 * 2**20, response.status_code, len(response.json()["messageArray"])) == (True, 201, 2400)
    assert sum(world.case(point).point.blocks.values_list("half_hours", flat=True)) == 300 * 48


def test_a_request_is_never_held_in_memory_whole(world, monkeypatch):
    monkeypatch.setattr(stream, "_BLOCK", 2**16)
    body = BytesIO(json.dumps([readings(NEW, JUNE, [2] * 480, kind="W")] * 150).encode())
    tracemalloc.start()
    try:
        answers = take_request(body, SimpleNamespace(name="API", size=0, sha256=""), world.officer)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (len(answers), peak < len(body.getvalue()) / 3) == (150, True)


def test_a_request_that_is_too_large_is_shown_to_its_distributor(world, monkeypatch):
    monkeypatch.setattr(limits, "REQUEST_BYTES", 1000)
    assert post(world, days(NEW, 1)).status_code == 413
    assert "refused (413). It is over the limit" in world.client(world.viewer).get("/feeds/").text
    assert (feed_alerts(world), feed_alerts(world, "23")) == (REFUSED, [])


@pytest.mark.parametrize(
    ("key", "status", "others_see_it"),
    [("wrong", 401, True), ("none", 401, True), ("revoked", 401, False), ("a supplier's", 403, True)],
)
def test_a_request_with_a_bad_key_is_shown_and_the_key_is_not(world, key, status, others_see_it):
    headers = {"wrong": {"Authorization": "Bearer part4_secret"}, "none": {}}.get(key)
    if headers is None:
        headers = world.key(world.administrator if key == "revoked" else world.supplier)
    if key == "revoked":
        revoke_key(ApiKey.objects.get(), world.administrator)
    for _ in range(2):
        assert Client().post("/api/v1/dip", "[]", "application/json", headers=headers).status_code == status
    page, row = world.client(world.viewer).get("/feeds/").text, Delivery.objects.get()
    assert (f"refused ({status})" in page, "part4_" in page, row.refused, len(row.reasons)) == (True, False, 2, 1)
    assert (feed_alerts(world), feed_alerts(world, "23")) == (REFUSED, REFUSED * others_see_it)
    assert [feed.last for feed in feeds_of(Policy.objects.get(pk="22"), world.today) if feed.last] == []


#: The least and most characters of each field of an answer, and whether it may be null.
ANSWER = {
    "transactionID": (1, 65, True),
    "senderUniqueReference": (1, 200, True),
    "correlationID": (1, 60, True),
    "sentTimestamp": (25, 25, False),
    "senderID": (10, 10, False),
    "recipientID": (10, 10, True),
    "DIPConnectionProviderID": (10, 10, True),
    "message": (1, 200, True),
    "help": (1, 500, True),
    "serviceTicketURL": (1, 250, True),
}


def test_every_reply_fits_the_schema(world):
    awkward = [
        changed(migration(NEW, JUNE), "CommonBlock.M0", ...),
        changed(migration(NEW, JUNE), "CommonBlock.D0.transactionID", "T" * 99),
        changed(migration(NEW, JUNE), "CommonBlock.S1.senderDIPID", ""),
        readings(NEW, JUNE, [-1] * 48),
    ]
    for body in (awkward, awkward[:1], "[{"):
        reply = post(world, body).json()
        assert re.fullmatch(r"2026-12-21T10:\d\d:\d\d\+00:00", reply["timestamp"])
        for entry in reply["messageArray"]:
            assert (list(entry), entry["sentTimestamp"]) == (list(ANSWER), reply["timestamp"])
            for name, (least, most, may_be_null) in ANSWER.items():
                assert may_be_null if entry[name] is None else least <= len(entry[name]) <= most, name
    assert post(world, awkward).json()["messageArray"][0]["senderID"] == "1000000002"


def test_what_was_dropped_is_in_the_reply_and_on_the_feeds_page(world):
    (entry,) = post(world, [migration(NEW, JUNE, B024=tariff_id("<b>"))]).json()["messageArray"]
    assert (entry["message"], "B024.DUOSTariffID is dropped" in entry["help"]) == ("RCP0000 - Taken.", True)
    assert "B024.DUOSTariffID is dropped, as &#x27;&lt;b&gt;" in world.client(world.viewer).get("/feeds/").text


def test_messages_that_are_uploaded_are_listed_once_they_are_saved(world):
    client = world.client(world.officer)
    page = upload(client, "messages", json.dumps([migration(NEW, JUNE)]).encode(), "monday.json")
    assert not Delivery.objects.exists()
    client.post(page, {"do": "save"})
    runner.run_waiting()
    shown = client.get("/feeds/").text
    assert all(text in shown for text in ("monday.json", "The upload page", "Messages taken: 1"))
    world.wait(days=20)
    assert feed_alerts(world) == []
