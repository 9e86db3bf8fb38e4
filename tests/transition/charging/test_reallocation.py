from datetime import date, timedelta
from decimal import Decimal

import pytest

from customers.common.errors import NotAllowed, Refusal
from customers.terms import Voltage
from transition.charges.schedules.rate_settings import set_limits
from transition.rules.bands import Group, Limits
from transition.rules.tariffs import Ground
from transition.staff.actions.reallocating import Reallocate
from transition.workflow.settlements.reallocating import Reallocation, reallocate


def record(world, point, ground, actor=None, on=None, **facts):
    reallocate(point, actor or world.officer, Reallocation(Ground(ground), on or world.today, "A site visit", **facts))
    world.sweep()
    return last_change(world, point)


def last_change(world, point):
    case = world.case(point)
    change = case.tariff_changes.last()
    assert (case.tariff, case.mic_in_effect) == (change.new_tariff, change.mic_kva)
    return change.new_tariff, change.mic_kva, change.ground


def test_a_change_of_voltage(world):
    point = world.site_specific()
    assert record(world, point, "a", voltage=Voltage.HV) == ("HV Site Specific Band 1", 94, "a")
    assert world.update(point, postcode="ZZ3 3CC").point.voltage == "HV"


def test_a_change_of_use_stands_against_older_readings(world):
    point = world.due()
    assert record(world, point, "b", annual_kwh=5000) == ("Non-Domestic Aggregated or CT Band 2", None, "b")


def test_a_site_can_stop_being_final_demand_and_start_again(world):
    point = world.told(40)
    assert record(world, point, "b", final_demand=False)[0] == "Non-Domestic Aggregated or CT No Residual"
    assert record(world, point, "b", final_demand=True)[0] == "Non-Domestic Aggregated or CT Band 4"


def test_a_site_can_gain_a_mic_and_give_it_up(world):
    point = world.told(40)
    assert record(world, point, "c", mic_kva=Decimal(100)) == ("LV Site Specific Band 2", 100, "c")
    assert record(world, point, "c") == ("Non-Domestic Aggregated or CT Band 4", None, "c")


def test_a_shared_sites_points_change_mic_together(world):
    other = world.add(40, site_reference="MILL")
    point = world.site_specific(45, site_reference="MILL", supply_rating=250)
    world.go_to(date(2027, 2, 1))
    expected = ("LV Site Specific Band 3", 200, "b")
    assert (record(world, point, "b", mic_kva=Decimal(200)), last_change(world, other)) == (expected, expected)


def test_non_final_demand_has_no_band(world):
    point = world.site_specific(final_demand="no")
    assert (last_change(world, point), world.case(point).band) == (("LV Site Specific No Residual", 94, "c"), None)


def test_a_related_mpan_has_no_band_to_change(world):
    point = world.told(20, related_mpan="yes")
    assert last_change(world, point)[0] == "Non-Domestic Aggregated (Related MPAN)"
    with pytest.raises(Refusal, match="not be banded by consumption"):
        record(world, point, "b", annual_kwh=5000)


@pytest.mark.parametrize(("settled_on", "band"), [(date(2026, 2, 27), 2), (date(2026, 3, 2), 1)])
def test_a_change_takes_the_limits_of_the_day_that_it_takes_effect(world, settled_on, band):
    world.go_to(settled_on)
    point = world.site_specific(78, migration_date=date(2025, 1, 6))
    assert last_change(world, point) == (f"LV Site Specific Band {band}", 86, "c")


def test_protection_cannot_be_bypassed(world):
    point = world.add(85, migration_date=date(2026, 6, 1))
    with pytest.raises(Refusal, match="Until the assessment"):
        record(world, point, "c", mic_kva=Decimal(100))


@pytest.mark.parametrize(
    ("ground", "days", "facts", "cause"),
    [
        ("a", 0, {}, "give the new voltage"),
        ("a", 0, {"voltage": Voltage.LV}, "nothing to record"),
        ("a", 0, {"voltage": Voltage.HV, "mic_kva": Decimal(99)}, "does not change the MIC"),
        ("a", -1, {"voltage": Voltage.HV}, "last changed on 1 January 2027"),
        ("c", 0, {"mic_kva": Decimal(99)}, "has a MIC already"),
        ("d", -1, {"mic_kva": Decimal(99)}, "never backdated"),
        ("d", 0, {"mic_kva": Decimal(99)}, "only starts on 1 January 2027"),
    ],
)
def test_a_change_that_does_not_fit_is_refused(world, ground, days, facts, cause):
    point = world.site_specific()
    with pytest.raises(Refusal, match=cause):
        record(world, point, ground, on=world.today + timedelta(days), **facts)


def test_the_form_records_a_change_for_an_officer_only(world):
    point = world.site_specific(supply_rating=250)
    world.go_to(date(2027, 2, 1))
    typed = {"version": 0, "ground": "b", "on": "2027-02-01", "mic_kva": "160", "reason": "New ovens"}
    refused, form = (Reallocate(world.case(point), actor, typed) for actor in (world.viewer, world.officer))
    assert form.is_valid()
    with pytest.raises(NotAllowed):
        refused.perform(form.cleaned_data)
    form.perform(form.cleaned_data)
    assert last_change(world, point) == ("LV Site Specific Band 3", 160, "b")


def test_a_register_undoes_a_reallocation_only_with_something_new(world):
    point = world.site_specific(voltage="LV")
    record(world, point, "a", voltage=Voltage.HV)
    tariffs = [world.update(point, voltage=voltage).tariff for voltage in ("LV", "HV", "LV")]
    assert tariffs == ["HV Site Specific Band 1", "HV Site Specific Band 1", "LV Site Specific Band 2"]


def test_new_limits_reach_a_settled_case_and_every_distributors_record(world):
    point = world.settled()
    set_limits(Limits(Group.LV_MIC, date(2027, 1, 1), (100, 150, 250)), "A notice", world.superuser())
    world.sweep()
    assert world.case(point).proposed_tariff == "LV Site Specific Band 1"
    assert "band limits" in world.client(world.administrator).get("/settings/22/record/").text
