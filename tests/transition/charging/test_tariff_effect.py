"""The caseload as a scenario, and its page. The model's inputs are invented."""

import csv
import json
from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from customers.actors import COMMAND_LINE
from customers.common.errors import Refusal
from customers.imports import Import
from customers.models import Upload
from customers.readings.series import Series
from customers.readings.slots import first_slot
from tests.support.model_inputs import altered, write_inputs
from tests.support.world import MIGRATED
from transition.charges.cdcm.structure import TARIFF_NAMED
from transition.charges.pricing import profiles
from transition.charges.pricing.caseload import Caseload
from transition.charges.pricing.estimates import estimate_for
from transition.charges.pricing.kept_inputs import keep_inputs
from transition.charges.reports.pricing import pricing_rows
from transition.models import Case, Policy
from transition.models.charging import ModelInputs
from transition.workflow.administration.distributors import set_up
from transition.workflow.intake.readings import take_readings

PAGE, UPLOAD = "/reports/tariff-effect/", "/reports/tariff-effect/inputs/"


def changes(world, headroom=None):
    return {tariff.name: each for tariff, each in Caseload("22", world.today).scenario(headroom).changes.items()}


def poor_site(world, mic_kva=80):
    """It takes 4 kVArh with every 5 kWh, peaks at 100 kVA in one month, and is given a MIC below that."""
    point = world.add(band=4)
    series = Series.empty(first_slot(MIGRATED), first_slot(MIGRATED + timedelta(365)))
    series.values[0], series.values[1] = 5000, 4000
    series.values[:2, 24:26] = [[40_000], [30_000]]
    upload = Upload.objects.create(kind="readings", name="poor.csv", size=1, at=world.officer.now)
    job = Import(COMMAND_LINE)
    with job.all_or_nothing():
        take_readings([(point, series)], upload, job)
    world.sweep()
    world.confirm(point, mic_kva=Decimal(mic_kva), reason="The customer will cut its peak")
    return point


def test_the_pricing_report_has_reactive_and_exceeded_capacity_charges(world, rates):
    point = poor_site(world)
    (row,) = pricing_rows("22", world.today)
    own = estimate_for(world.case(point), world.today).after.distribution
    assert (row["exceeded_capacity_after_gbp"], row["reactive_after_gbp"]) == (own.exceeded_capacity, own.reactive)
    assert own.exceeded_capacity == 20 * 28 * Decimal("0.09")
    assert row["kvarh_a_year"] == round(17_518 * 2.35 + 2 * 16.8)
    # The report starts from a year's whole kWh.
    assert abs(row["revenue_after_gbp"] - own.total) <= Decimal("0.02")


def test_sites_outside_the_sample_take_its_reactive_energy_and_excess(world, rates, monkeypatch):
    for mic_kva in (80, 85, 90):
        poor_site(world, mic_kva)
    every = pricing_rows("22", world.today)
    monkeypatch.setattr(profiles, "SAMPLE", 1)
    assert pricing_rows("22", world.today) == every


def test_the_scenario_moves_each_sites_units_and_mic(world, rates):
    world.settled(band=4)
    world.due(40, band=4)
    world.add(50, site_reference="MILL", band=3)
    world.due(50, site_reference="MILL", band=3)
    found = changes(world)
    assert {name: (each.fixed, each.capacity) for name, each in found.items()} == {
        "Non-Domestic Aggregated Band 3": (-2, 0),
        "Non-Domestic Aggregated Band 4": (-1, 0),
        "LV Site Specific Band 2": (2, 94 + 110),
    }
    assert sum(found["Non-Domestic Aggregated Band 4"].units) == pytest.approx(-87.675)
    # The invented red band is five half hours of each of the year's 261 weekdays.
    assert found["Non-Domestic Aggregated Band 4"].red == pytest.approx(-261 * 5 * 0.005)
    assert sum(sum(each.units) for each in found.values()) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("keep_band", [False, True])
def test_another_headroom_gives_what_changing_the_setting_does(world, rates, keep_band):
    Policy.objects.update(keep_band=keep_band)
    world.assessed(85, band=4)
    world.due(75, band=4, existing_mic_kva=80)
    world.due(75, band=4, final_demand="no")
    world.due(450, band=4, voltage="HV")
    for kva in (70, 80, 140, 300):
        world.due(kva, band=4)
    now, foreseen = changes(world), changes(world, Decimal(25))
    set_up("22", {"headroom": Decimal(25)}, COMMAND_LINE)
    world.sweep()
    assert now != foreseen == changes(world)


def test_points_that_the_model_has_no_tariff_for_are_counted(world, rates, idno):
    world.due(band=4, gsp_group="_A")
    Case.objects.filter(pk=world.due(band=4)).update(tariff="Non-Domestic Aggregated or CT")
    caseload = Caseload("22", world.today)
    assert caseload.scenario().changes == {}
    assert "1 point outside GSP group _L" in caseload.notes[0]
    assert "1 point whose band" in caseload.notes[1]
    with pytest.raises(Refusal, match="not a DNO"):
        Caseload(idno, world.today)


def test_the_command_runs_the_caseload(world, rates, tmp_path):
    world.due(band=4)
    inputs = write_inputs(tmp_path / "inputs.csv")
    rows = json.loads(world.command("cdcm", inputs, "--caseload", "22", "--format", "json"))
    assert next(r for r in rows if (r["tariff"], r["component"]) == ("LV Site Specific Band 2", "fixed"))["change"] < 0


def send(world, path, name="<b>inputs.csv"):
    data = {"year": 2027, "file": SimpleUploadedFile(name, path.read_bytes())}
    return world.client(world.officer).post(UPLOAD, data, follow=True).text


def test_an_officer_loads_inputs_and_a_viewer_sees_the_effect(world, rates, tmp_path):
    world.due(band=4)
    viewer = world.client(world.viewer)
    assert "Download the empty workbook" in viewer.get(PAGE).text
    for _ in range(2):
        assert "The inputs for 2027/28 are loaded" in send(world, write_inputs(tmp_path / "inputs.csv"))
    assert ModelInputs.objects.count() == 1
    page = viewer.get(PAGE)
    for words in ("Every rate and charge here is modelled", "Who pays more", "&lt;b&gt;inputs.csv", 'class="less"'):
        assert words in page.text
    assert [each["kva"] for each in page.context["headrooms"]] == [85, 90, 94, 98, 102, 111]
    assert len(page.context["all_the_way"] + page.context["ldno"]) == len(TARIFF_NAMED)
    rows = list(csv.DictReader(viewer.get(PAGE, {"format": "csv"}).content.decode("utf-8-sig").splitlines()))
    assert [(row["MPANs"], row["Capacity kVA"]) for row in rows] == [("-1", ""), ("1", "94")]
    for file_format in ("xlsx", "workings", "template"):
        assert viewer.get(PAGE, {"format": file_format}).content.startswith(b"PK")
    outsider = world.client(world.outsider)
    assert outsider.get(PAGE, {"distributor": "22"}).status_code == 404
    assert outsider.post(UPLOAD, {"distributor": "22"}).status_code == 404


def test_inputs_that_the_model_refuses_are_not_kept(world, tmp_path):
    path = write_inputs(tmp_path / "inputs.csv", altered({("general", "Power factor", "value"): 0}))
    assert "row 5: general, Power factor is 0" in send(world, path)
    assert not ModelInputs.objects.exists()


def test_each_bad_cell_has_a_line_of_its_own(world, tmp_path):
    shares = {("general", row, "value"): 95 for row in ("Rate of return", "Power factor")}
    assert send(world, write_inputs(tmp_path / "inputs.csv", altered(shares)), "a.csv").count("<li>a.csv, row") == 2


def test_the_page_says_why_it_cannot_run_the_moves(world):
    world.due(band=4)
    keep_inputs(altered(), "invented", "22", 2027, world.officer)
    assert "No schedule of charges is loaded" in world.client(world.viewer).get(PAGE).text
