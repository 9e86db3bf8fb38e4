from concurrent.futures import ThreadPoolExecutor
from threading import Event as Signal

import pytest
from django.db import connection, transaction
from django.test import Client

from customers.keys import revoke_key
from customers.models import ApiKey
from tests.support.files import mpan
from transition.models import Event, Submission
from transition.workflow.administration import casework


@pytest.fixture
def call(world):
    keys = {"ours": world.key(world.administrator), "supplier": world.key(world.supplier)}

    def call(who, path, *rows, status=200):
        client = Client(headers=keys[who])
        response = (
            client.post(f"/api/v1{path}", {"rows": rows}, "application/json") if rows else client.get(f"/api/v1{path}")
        )
        assert response.status_code == status, response.text
        return response.json()

    return call


def test_a_distributor_pushes_a_case_through_and_retries_do_no_harm(world, call):
    reading = {"mpan": mpan(1), "start": "2025-11-04T12:00:00Z", "active_import_kwh": 40, "reactive_import_kvarh": 30}
    writes = [
        (
            "/register",
            {"mpan": int(mpan(1)), "supplier": "EXAA", "domestic": False, "annual_consumption_kwh": 9000, "band": 2},
        ),
        ("/migrations", {"mpan": mpan(1), "migration_date": "2025-11-03"}),
        ("/readings", reading),
    ]
    assert [call("ours", *write)["unchanged"] for write in writes] == [0, 0, 0]
    events = Event.objects.count()
    assert [call("ours", *write)["unchanged"] for write in writes] == [1, 1, 1]
    assert Event.objects.count() == events
    world.sweep()
    case = call("ours", f"/cases/{mpan(1)}")
    assert (case["state"], case["peak_kva"], case["mic_kva"], case["effective_from"]) == (
        "assessment_due",
        100,
        110,
        None,
    )


def test_a_supplier_submits_and_a_retry_gets_the_same_receipt(world, call):
    point = world.add(migration_date="", contact_email="")
    assert call("supplier", f"/points/{point}")["owes"] == ["date", "contact", "notice"]
    contact = {"mpan": point, "planned_migration_date": "2027-03-01", "contact_email": "a@example.com"}
    assert call("supplier", "/contacts", contact) == call("supplier", "/contacts", contact)
    call("supplier", "/notices", {"mpan": point, "notice_sent_date": "2026-12-01", "notice_items": "ABCDE"})
    assert (call("supplier", "/points")["items"][0]["state"], Submission.objects.count()) == ("customer_notified", 2)


@pytest.mark.parametrize(
    ("who", "path", "row", "field"),
    [
        ("ours", "/register", {"mpan": "2299000000019"}, "mpan"),
        ("ours", "/register", {"migration_date": "2026-02-31"}, "migration_date"),
        ("ours", "/register", {"voltage": "medium"}, "voltage"),
        ("ours", "/register", {"colour": "red"}, "colour"),
        ("ours", "/register", {"mpan": mpan(1, "23")}, "mpan"),
        ("ours", "/register", {"disconnection_date": "2030-01-01"}, "disconnection_date"),
        ("ours", "/migrations", {"mpan": mpan(9)}, "mpan"),
        ("ours", "/readings", {"start": "2026-01-01T00:10:00Z"}, "start"),
        ("ours", "/readings", {"start": "2026-01-01T00:00:00"}, "start"),
        ("ours", "/readings", {"start": "2026-01-01T00:00:00Z", "active_import_kwh": -1}, "active_import_kwh"),
        ("supplier", "/contacts", {"contact_email": "nope"}, "contact_email"),
        ("supplier", "/contacts", {"mpan": mpan(9)}, "mpan"),
        ("supplier", "/notices", {"notice_sent_date": "2026-12-01", "notice_items": "XYZ"}, "notice_items"),
    ],
)
def test_an_error_names_the_field_and_nothing_is_saved(world, call, who, path, row, field):
    point, events = world.add(), Event.objects.count()
    assert [fault["field"] for fault in call(who, path, {"mpan": point, **row}, status=422)["errors"]] == [
        f"rows.0.{field}"
    ]
    assert Event.objects.count() == events


def test_lists_are_paged_and_changes_follow_a_cursor(world, call):
    points = [world.add() for _ in range(3)]
    first = call("ours", "/cases?limit=2")
    second = call("ours", f"/cases?limit=2&cursor={first['cursor']}")
    assert ([case["mpan"] for case in first["items"] + second["items"]], first["more"], second["more"]) == (
        points,
        True,
        False,
    )
    cursor = call("ours", "/changes")["cursor"]
    world.sweep()
    assert [(c["mpan"], c["to_state"]) for c in call("ours", f"/changes?cursor={cursor}")["items"]] == [
        (p, "assessment_due") for p in points
    ]
    assert call("ours", "/cases?limit=0", status=422)["errors"][0]["field"] == "limit"


def test_a_cursor_never_passes_a_change_that_is_still_being_committed(transactional_db, world, call):
    slow, quick, written, finish = world.add(), world.add(), Signal(), Signal()
    cursor = call("ours", "/changes")["cursor"]

    def write_slowly():
        with transaction.atomic():
            casework.assign_case(slow, world.officer, world.officer.user)
            written.set()
            finish.wait(60)
        connection.close()

    with ThreadPoolExecutor(1) as pool:
        pool.submit(write_slowly)
        written.wait(60)
        if connection.vendor == "sqlite":
            finish.set()
        casework.assign_case(quick, world.officer, world.officer.user)
        during = call("ours", f"/changes?cursor={cursor}")
        finish.set()
    after = call("ours", f"/changes?cursor={during['cursor']}")
    assert [change["mpan"] for change in during["items"] + after["items"]] == [slow, quick]


def test_a_key_is_stored_hashed_and_can_be_revoked(world):
    headers = world.key(world.administrator)
    assert headers["Authorization"].split()[1] not in str(list(ApiKey.objects.values()))
    revoke_key(ApiKey.objects.get(), world.administrator)
    assert Client().get("/api/v1/cases", headers=headers).status_code == 401


def test_the_documentation_loads_nothing_from_outside(world):
    page = Client().get("/api/v1/docs").text
    assert "POST /api/v1/register" in page
    assert "existing_mic_kva" in page
    assert "//" not in page


def test_billing_takes_a_batch_and_the_supplier_sees_its_own_rows(world, call):
    mine, _ = world.add(annual_kwh=5), world.add(annual_kwh=5, supplier="EXBB")
    world.sweep()
    assert "Billing batch is not applied" in world.client(world.officer).get("/alerts/").text
    assert [(batch["number"], batch["size"]) for batch in call("ours", "/batches")["items"]] == [(1, 2)]
    rows = call("ours", "/batches/1/rows")["items"]
    assert call("supplier", "/tariff-changes")["items"] == [row for row in rows if row["mpan"] == mine]
    assert "Tariff changes announced" in world.client(world.supplier).get("/supplier/").text
    assert call("ours", "/batches/1/applied", {})["applied_at"]
    assert "Billing batch is not applied" not in world.client(world.officer).get("/alerts/").text


def test_text_that_is_cut_within_a_character_is_refused_by_field(world, call):
    answer = call("supplier", "/contacts", {"mpan": world.add(), "contact_name": "Caf\ud83d"}, status=422)
    assert answer["errors"][0]["field"] == "rows.0.contact_name"
