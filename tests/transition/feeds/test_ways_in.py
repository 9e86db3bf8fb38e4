"""The drop folder, the DIP's requests, and the Feeds page."""

import json
import os
import time
from datetime import date
from pathlib import Path
from unittest.mock import patch

import pytest
from django.db import OperationalError
from django.test import Client

from tests.customers.writers import d0036, invent
from tests.support.files import mpan, write_rows
from tests.support.world import MIGRATED
from transition.alerts.board import Board
from transition.demo.messages import address, migration, readings, tariff_id, write_messages
from transition.models import Case, Delivery, Policy
from transition.workflow.feeds import file_kinds
from transition.workflow.intake.messages import message_facts

NEW, JUNE = mpan(70), date(2026, 6, 1)


def post(world, body, actor=None):
    data = body if isinstance(body, str) else json.dumps(body)
    headers = world.key(actor or world.administrator)
    return Client(raise_request_exception=False).post("/api/v1/dip", data, "application/json", headers=headers)


def spoilt(block, field, value):
    message = migration(mpan(71), JUNE)
    message["payload"]["CommonBlock"][block][field] = value
    return message


def codes(response):
    return response.status_code, [entry["message"][:7] for entry in response.json()["messageArray"]]


def feed_alerts(world, distributor="22"):
    alerts = Board(Policy.objects.get(pk=distributor), world.today).for_everyone()
    return [alert.title for alert in alerts if alert.address == "/feeds/"]


def names(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())


def test_a_site_goes_from_its_first_message_to_its_letter_with_only_an_officers_confirmation(world, ids, inbox):
    world.go_to(date(2025, 11, 2))
    blocks = {"B022": address("Example Works", "ZZ1 1AA"), "B024": tariff_id(ids["Aggregated 4"])}
    assert post(world, [migration(NEW, MIGRATED, **blocks)]).status_code == 201
    world.go_to(date(2026, 11, 4))
    kwh = [40 if n % 48 == 20 else 10 for n in range(48 * 200)]
    days = [readings(NEW, MIGRATED, kwh), readings(NEW, date(2026, 5, 22), kwh[: 48 * 165])]
    write_messages(inbox / "year.json", days)
    world.sweep()
    assert (world.state(NEW), world.case(NEW).review_reasons) == ("assessment_due", [])
    world.confirm(NEW)
    letter = world.last_letter(NEW)
    assert ("Example Works" in letter, "We propose a capacity of 93 kVA" in letter) == (True, True)


def test_each_message_of_a_request_stands_alone(world):
    good, other = migration(NEW, JUNE), readings(mpan(72), JUNE, [1], kind="W")
    bad = [spoilt("M0", "MPANCore", None), spoilt("S1", "environmentTag", "SIT"), spoilt("S0", "schemaVersion", "9")]
    response = post(world, [good, *bad, other, good])
    assert codes(response) == (207, ["RCP0000", "RCP1001", "RCP1004", "RCP1005", "RCP0000", "RCP0000"])
    assert list(Case.objects.values_list("pk", flat=True)) == [NEW]
    entry, common = response.json()["messageArray"][1], bad[0]["payload"]["CommonBlock"]
    assert entry | {"sentTimestamp": None} == {
        "transactionID": common["D0"]["transactionID"],
        "senderUniqueReference": common["S1"]["senderUniqueReference"],
        "correlationID": None,
        "sentTimestamp": None,
        "senderID": "1000000002",
        "recipientID": "1000000001",
        "DIPConnectionProviderID": None,
        "message": "RCP1001 - M0.MPANCore: expected text, got null.",
        "help": "M0.MPANCore: expected text, got null.",
        "serviceTicketURL": None,
    }
    assert [codes(post(world, body)) for body in (good, bad[:1], "[{", "", [])] == [
        (201, ["RCP0000"]),
        *[(400, ["RCP1001"])] * 4,
    ]
    assert (Delivery.objects.get().refused, feed_alerts(world), feed_alerts(world, "23")) == (
        7,
        ["A feed's file or message was refused"],
        [],
    )


@pytest.mark.parametrize(("fault", "status"), [(OperationalError("locked"), 503), (KeyError("bug"), 500)])
def test_a_fault_of_ours_asks_the_dip_to_send_it_again(world, fault, status):
    sent = [migration(NEW, JUNE)]
    with patch.object(message_facts, "reconcile_site", side_effect=fault):
        assert (post(world, sent).status_code, Case.objects.count()) == (status, 0)
    assert (post(world, sent).status_code, world.state(NEW)) == (201, "protected")


def test_another_distributors_key_adds_nothing_of_ours(world):
    assert (post(world, [migration(NEW, JUNE)], world.outsider).status_code, Case.objects.count()) == (201, 0)


def test_the_folder_tells_each_kind_by_what_it_holds(world, inbox, finished):
    days = invent(points=1)
    write_rows(inbox / "1.json", [{"mpan": days[0].mpan, "migration_date": MIGRATED, "our_own_column": "x"}])
    write_rows(inbox / "2", [{"mpan": days[0].mpan, "band": 3}])
    (inbox / "3.csv").write_text(d0036(days))
    (inbox / "4.txt").write_text(f"MPAN,Supplier,Period start,kWh\n{days[0].mpan},EXAA,2026-03-02T00:30:00Z,7\n")
    write_messages(inbox / "5.csv", [migration(NEW, JUNE)])
    before = [finished(path).name for path in sorted(inbox.iterdir())]
    assert (world.sweep()["files taken"], names(inbox)) == (5, [f"done/{name}" for name in before])
    point = world.case(days[0].mpan).point
    assert (point.band, point.blocks.get(month="2026-03-01").wh, point.blocks.count() > 1) == (3, 7000, True)
    assert world.state(NEW) == "protected"


def test_a_file_that_is_still_being_written_waits(world, inbox, finished, monkeypatch):
    fresh = write_rows(inbox / "fresh.csv", [{"mpan": mpan(1)}])
    half = inbox / "half.json"
    half.write_text(json.dumps([migration(NEW, JUNE, B905List=[])]).partition("[]")[0] + "[]")
    for path in (fresh, half):
        os.utime(path, (time.time(), time.time()))
    finished(write_rows(inbox / "upload.csv.part", [{"mpan": mpan(2)}]))
    growing, take = finished(write_rows(inbox / "growing.csv", [{"mpan": mpan(3)}])), file_kinds.take

    def grow_then_take(source, job):
        with growing.open("a") as file:
            file.write(f"{mpan(4)}\n")
        os.utime(growing, (time.time(), time.time()))
        take(source, job)

    monkeypatch.setattr(file_kinds, "take", grow_then_take)
    world.sweep()
    assert (Case.objects.count(), Delivery.objects.count(), len(list(inbox.iterdir()))) == (0, 0, 4)


def test_a_refused_file_is_kept_beside_its_reasons_and_can_be_tried_again(world, inbox, finished):
    finished(write_messages(inbox / "a.json", [migration(NEW, JUNE), spoilt("S1", "environmentTag", "SIT")]))
    assert world.sweep()["files refused"] == 1
    assert names(inbox) == ["refused/a.json", "refused/a.json.reasons.txt"]
    assert "S1.environmentTag" in (inbox / "refused/a.json.reasons.txt").read_text()
    assert (Case.objects.count(), feed_alerts(world), feed_alerts(world, "23")) == (
        0,
        ["A feed's file or message was refused"],
        [],
    )
    client = world.client(world.officer)
    assert "S1.environmentTag" in client.get("/feeds/").text
    finished(write_messages(inbox / "refused/a.json", [migration(NEW, JUNE)]))
    client.post(f"/feeds/{Delivery.objects.get().pk}/", {"do": "again"})
    world.sweep()
    assert (names(inbox), world.state(NEW), feed_alerts(world)) == (["done/a.json"], "protected", [])


def test_a_file_that_was_saved_and_not_moved_is_only_moved(world, inbox, finished):
    finished(write_rows(inbox / "a.csv", [{"mpan": NEW, "supplier": "EXAA"}]))
    with patch.object(Path, "rename", side_effect=KeyboardInterrupt), pytest.raises(KeyboardInterrupt):
        world.sweep()
    world.update(NEW, supplier="EXBB")
    world.sweep()
    assert (names(inbox), world.case(NEW).point.supplier_id, Delivery.objects.count()) == (["done/a.csv"], "EXBB", 1)
    finished(write_rows(inbox / "a.csv", [{"mpan": NEW, "supplier": "EXAA"}]))
    world.sweep()
    assert names(inbox) == ["done/a (2).csv", "done/a.csv"]


def test_a_feed_that_falls_silent_is_an_alert_until_it_is_said_to_have_stopped(world):
    post(world, [migration(NEW, JUNE)])
    for day, expected in ((23, []), (24, ["A feed has fallen silent"])):
        world.go_to(date(2026, 12, day))
        assert feed_alerts(world) == expected
    world.client(world.officer).post(f"/feeds/{Delivery.objects.get().pk}/", {"do": "stopped"})
    assert feed_alerts(world) == []


def test_a_folder_that_has_gone_is_an_alert_and_the_sweep_goes_on(world, inbox):
    inbox.rmdir()
    assert world.state(world.due()) == "assessment_due"
    assert "cannot be used (No such file or directory)" in world.client(world.viewer).get("/feeds/").text


def test_headings_that_are_wrong_for_a_register_matter_only_in_one(world, inbox, finished):
    point = world.add()
    (inbox / "a.csv").write_text(f"MPAN,Address,Site address,Period start,kWh\n{point},x,x,2026-03-02T00:30:00Z,7\n")
    (inbox / "b.csv").write_text(f"MPAN,Address,Site address\n{point},x,x\n")
    list(map(finished, inbox.iterdir()))
    world.sweep()
    assert names(inbox) == ["done/a.csv", "refused/b.csv", "refused/b.csv.reasons.txt"]
    assert "both mean Site address" in (inbox / "refused/b.csv.reasons.txt").read_text()
