"""An extract from billing against the timelines, as a report, as an opening position and month by month."""

import json
from datetime import date

import pytest
from django.core.files.base import ContentFile
from django.core.management.base import CommandError
from django.test import Client

from customers.actors import COMMAND_LINE
from tests.support.files import mpan
from tests.support.pages import claims, everything, open_form, post_and_save, save
from tests.support.takeover import AGREED, MIGRATED, decide, early, extract
from transition.demo.rates import load_invented_rates
from transition.models.charging import Batch, Reconciliation, Schedule
from transition.workflow.verification.rounds import verify

BAND_2, WITH_MIC = "Non-Domestic Aggregated or CT Band 2", "LV Site Specific Band 2"
SEPTEMBER, AUGUST = date(2025, 9, 1), date(2025, 8, 31)


@pytest.fixture
def point(world):
    decide(world, {(point := early(world)): AGREED})
    return point


def differences(world, *rows, flags=()):
    found = json.loads(
        world.command("reconcile", extract(world, *rows), "--distributor", "22", "--format", "json", *flags)
    )
    return [tuple(row.values()) for row in found]


def rows(world):
    return [(row["mpan"], row["effective_from"], row["new_tariff"], row["mic_kva"]) for row in world.billing.collect()]


def test_an_extract_that_agrees_has_no_difference_however_it_is_written(world, point):
    assert (
        differences(
            world,
            (point, "01/01/2020", AUGUST, "non-domestic aggregated band 2"),
            (point, SEPTEMBER, "", WITH_MIC, "120.0"),
        )
        == []
    )
    assert differences(world, (point, "", "", WITH_MIC, 120)) == []
    assert differences(world, (point, "01/11/2026", "30/11/2026", WITH_MIC)) == []


def test_each_difference_is_a_row_with_its_pounds_and_nothing_changes(world, point):
    load_invented_rates(world.today)
    missing = early(world)
    schedule, before = Schedule.objects.order_by("starts_on").filter(starts_on__lte=world.today).last(), everything()
    capacity = schedule.tariffs.get(name=WITH_MIC).capacity
    found = differences(
        world, (point, "01/11/2026", "30/11/2026", WITH_MIC, 100), (mpan(60), "01/11/2026", "30/11/2026", BAND_2)
    )
    days = "2026-11-01", "2026-11-30"
    assert found == [
        (point, *days, WITH_MIC, 100, WITH_MIC, 120, round(20 * 30 * capacity / 100)),
        (missing, *days, None, None, BAND_2, None, None),
        (mpan(60), *days, BAND_2, None, None, None, None),
    ]
    assert everything() == before


def test_a_gap_and_a_late_start_are_differences(world, point):
    found = differences(world, (point, MIGRATED, "30/09/2025", BAND_2), (point, "01/11/2025", "", WITH_MIC, 120))
    assert [row[1:4] for row in found] == [("2025-09-01", "2025-09-30", BAND_2), ("2025-10-01", "2025-10-31", None)]


def test_a_tariff_may_be_given_by_its_id(world, point):
    with pytest.raises(CommandError, match="row 2, Tariff ID: no schedule of charges is loaded"):
        differences(world, (point, "", "", "", 120, "X1"))
    load_invented_rates(world.today)
    tariffs = Schedule.objects.last().tariffs
    right, wrong = (tariffs.get(name=name).open_ids[0] for name in (WITH_MIC, BAND_2))
    assert differences(world, (point, "", "", "", 120, right)) == []
    assert differences(world, (point, "", "", "", "", wrong))[0][3] == BAND_2


@pytest.mark.parametrize(
    ("second", "fault"),
    [
        (("01/06/2025", "", WITH_MIC, 120), "From: it overlaps row 2"),
        ((SEPTEMBER, "01/01/2025", WITH_MIC), "To: 1 January 2025 is before it begins"),
        ((SEPTEMBER, "", "", 120), "Tariff: give the tariff or its ID"),
        ((SEPTEMBER, "", WITH_MIC, "lots"), "MIC kVA"),
    ],
)
def test_a_fault_is_named_by_row_and_column(world, point, second, fault):
    with pytest.raises(CommandError, match=f"row 3, {fault}"):
        differences(world, (point, MIGRATED, AUGUST, BAND_2), (point, *second), flags=["--opening"])
    assert not Reconciliation.objects.exists()


def test_after_an_opening_the_next_batch_has_only_the_differences_and_later_news(world, point):
    wrong = early(world)
    differences(
        world,
        (point, "", "", WITH_MIC, 120),
        (wrong, "01/04/2026", "", "Non-Domestic Aggregated Band 3"),
        flags=["--opening"],
    )
    assert rows(world) == [(wrong, date(2026, 4, 1), BAND_2, None)]
    load_invented_rates(world.today)
    world.sweep()
    assert {row[0] for row in rows(world)} <= {wrong}
    world.update(point, supplier="EXBB", effective_from=date(2026, 3, 1))
    assert rows(world) == [(point, date(2026, 3, 1), WITH_MIC, 120)]
    assert list(verify(COMMAND_LINE)) == []


def test_an_opening_never_undoes_capacity_charges_of_which_part4_knows_nothing(world):
    point = early(world)
    differences(world, (point, SEPTEMBER, "", WITH_MIC, 120), flags=["--opening"])
    assert (rows(world), "decided_elsewhere" in world.alerts(point)) == ([], True)
    decide(world, {point: AGREED})
    assert (rows(world), world.flags(point)) == ([], "")


def test_the_billing_page_keeps_each_run_and_offers_the_correcting_rows(world, point):
    right, client = early(world), world.client(world.officer)
    rows(world)
    file = ContentFile(
        extract(world, (point, "01/10/2026", "", WITH_MIC, 12), (right, "01/10/2026", "", BAND_2)).read_bytes(),
        "december.csv",
    )
    post_and_save(client, "/uploads/new/extract/", {"file": file, "distributor": "22"})
    address = Reconciliation.objects.get().get_absolute_url()
    assert (address in client.get("/billing/").text, rows(world)) == (True, [])
    assert f"{point},2026-10-01,,{WITH_MIC},12" in client.get(address, {"format": "csv"}).getvalue().decode()
    preview = open_form(client, address).send(client)
    assert "Change. From 1 October 2026" in preview.text
    save(client, preview)
    assert rows(world) == [(point, date(2026, 10, 1), WITH_MIC, 120)]
    assert (claims(client.post(address, follow=True)), rows(world), list(verify(COMMAND_LINE))) == ([], [], [])


@pytest.mark.parametrize("by_api", [True, False])
def test_a_rejected_row_raises_an_alert_and_can_be_sent_again(world, point, by_api):
    rows(world)
    client = world.client(world.officer)
    for _ in range(2):
        if by_api:
            answer = Client().post(
                "/api/v1/batches/1/rows/2/rejected",
                {"reason": "No such account"},
                "application/json",
                headers=world.key(world.administrator),
            )
            assert answer.json()["line"] == 2
        else:
            client.post(f"/billing/{Batch.objects.get().pk}/rows/2/reject/", {"reason": "No such account"})
    assert world.flags(point) == "Billing rejected line 2 of batch 1. Reason: No such account"
    assert "Rejected by billing: No such account" in client.get(Batch.objects.get().get_absolute_url()).text
    save(client, open_form(client, f"/cases/{point}/do/send-again/").send(client))
    assert (rows(world), world.flags(point)) == ([(point, SEPTEMBER, WITH_MIC, 120)], "")
