"""The record of facts: what it stores, taking a fact back, and what billing is told."""

import json
from datetime import date
from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction
from django.test import Client

from customers.common.errors import NotAllowed, Refusal
from tests.support.billing import AGGREGATED
from tests.support.files import mpan
from tests.support.pages import open_form, save
from tests.support.world import MIGRATED
from tests.transition.charging.workbooks import load, workbook
from transition.charges.billing.corrections import restate_all
from transition.models import Statement
from transition.rules.tariffs import Ground
from transition.workflow.intake.events import migration_dates, taking_back
from transition.workflow.settlements.reallocating import Reallocation, reallocate

JUNE, NEW_YEAR = date(2026, 6, 1), date(2027, 1, 1)


def test_a_first_row_is_one_statement_and_a_repeat_is_none(world):
    row = {"mpan": mpan(1), "migration_date": MIGRATED, "band": 2, "supplier": "EXAA", "tariff_id": "L02"}
    for _ in range(2):
        world.register(row)
        world.wait(days=1)
    assert Statement.objects.get().said["tariff_id"] == ["L02", None]


def test_the_database_refuses_to_edit_a_statement(world):
    world.add()
    with pytest.raises(DatabaseError), transaction.atomic():
        Statement.objects.update(said={})


def test_a_change_holds_from_its_effective_date_past_or_to_come(world):
    point = world.add(band=2)
    world.update(point, supplier="EXBB", effective_from=JUNE)
    case = world.update(point, band=3, effective_from=NEW_YEAR)
    assert case.band == 2
    assert world.billed(point, "band", "supplier") == [(MIGRATED, 2, "EXAA"), (JUNE, 2, "EXBB"), (NEW_YEAR, 3, "EXBB")]
    world.go_to(NEW_YEAR)
    world.sweep()
    assert (world.case(point).band, world.billing.collect()) == (3, [])


def test_a_corrected_date_that_is_stated_again_is_a_stale_file(world):
    point = world.add()
    migration_dates.correct_migration(point, world.supervisor, JUNE, "The supplier's email")
    assert world.update(point, migration_date=MIGRATED).migrated_on == JUNE
    assert "stale_file" in world.alerts(point)
    world.take_back(point, "migrated_on")
    assert world.case(point).migrated_on == MIGRATED
    assert "stale_file" not in world.alerts(point)


def test_taking_a_fact_back_shows_its_effect_first_and_saves_nothing_until_asked(world):
    point = world.add(band=2)
    world.update(point, band=4, effective_from=JUNE)
    client, address = world.client(world.supervisor), f"/cases/{point}/do/take-back/"
    assert "register.csv, row 2" in client.get(f"/cases/{point}/").text
    assert world.billed(point, "band") == [(MIGRATED, 2), (JUNE, 4)]
    page = open_form(client, f"{address}?fact=2-band").send(client, reason="Another site's row")
    (effect,) = page.context["page"]
    assert ("Band 4" in effect.timeline_before[0], "Band 2" in effect.timeline_after[0]) == (True, True)
    assert effect.rows == [f"Change. {effect.timeline_after[0]}"]
    assert world.billed(point, "band") == [(MIGRATED, 2), (JUNE, 4)]
    save(client, page)
    assert world.billed(point, "band") == [(MIGRATED, 2)]
    world.update(point, band=4, effective_from=JUNE)
    assert world.billed(point, "band") == [(MIGRATED, 2)]
    assert "stale_file" in world.alerts(point)


def test_only_a_supervisor_takes_a_fact_back_once_and_with_a_reason(world):
    point = world.add(band=2)
    with pytest.raises(NotAllowed):
        taking_back.take_back(point, world.officer, "1-band", "Wrong")
    with pytest.raises(Refusal, match="Give a reason"):
        taking_back.take_back(point, world.supervisor, "1-band", " ")
    world.take_back(point, "band")
    with pytest.raises(Refusal, match="taken back already"):
        world.take_back(point, "band")
    world.take_back(point, "take_back")
    assert world.billed(point, "band") == [(MIGRATED, 2)]


def test_a_tariff_id_that_becomes_known_is_sent_as_a_correction(world, tmp_path):
    point = world.add(band=2, migration_date=JUNE)
    assert world.billed(point, "tariff_id") == [(JUNE, None)]
    load(workbook(tmp_path / "charges.xlsx", ids="L02"))
    (row,) = world.billing.collect()
    assert (row["effective_from"], row["new_tariff_id"], row["why"][:13]) == (JUNE, "L02", "A correction.")


def test_a_reallocation_can_be_dated_ahead(world):
    point, april = world.site_specific(supply_rating=200), date(2027, 4, 1)
    reallocate(point, world.officer, Reallocation(Ground.NEW_MIC, april, "They asked", mic_kva=Decimal(200)))
    assert world.billed(point, "mic_kva")[-2:] == [(NEW_YEAR, 94), (april, 200)]
    assert world.case(point).mic_in_effect == 94
    world.post_letters()
    world.go_to(april)
    world.sweep()
    assert (world.case(point).mic_in_effect, world.billing.collect()) == (200, [])


def test_billing_can_be_told_everything_again(world):
    point = world.site_specific()
    before = world.billed(point)
    world.billing.held.clear()
    restate_all("22", world.supervisor)
    assert world.billed(point) == before


def test_the_command_and_the_api_give_the_same_timelines(world):
    point = world.settled(site_reference="Mill")
    world.add(migration_date="")
    common = {"mpan": point, "tariff_id": None, "supplier": "EXAA", "site": "MILL"}
    expected = [
        {"from": "2025-11-03", "to": "2026-12-31", "tariff": AGGREGATED(4), "mic_kva": None, "band": 4, **common},
        {"from": "2027-01-01", "to": None, "tariff": "LV Site Specific Band 2", "mic_kva": 94, "band": 2, **common},
    ]
    assert json.loads(world.command("export_tariffs", "--format", "json")) == expected
    assert Client().get("/api/v1/tariffs", headers=world.key(world.administrator)).json()["items"] == expected
    assert Client().get("/api/v1/tariffs", headers=world.key(world.outsider)).json()["items"] == []


def test_a_released_function_that_set_a_tariff_still_does(world):
    from transition.workflow import tariffs
    from transition.workflow.locking import open_case

    point = world.site_specific()
    with open_case(point, world.officer) as (site_cases, case):
        tariff = tariffs.for_mic(site_cases, case, Decimal(200), world.today)
        tariffs.change(site_cases, case, tariff, Decimal(200), world.today, "A program's change")
    assert world.billed(point, "tariff", "mic_kva")[-1] == (NEW_YEAR, "LV Site Specific Band 3", 200)
