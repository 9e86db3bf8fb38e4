import json

import pytest
from django.core.management import CommandError
from django.test import Client
from python_calamine import CalamineWorkbook

from customers.models import ReadingBlock, Upload
from tests.support.files import EXAMPLES, mpan
from tests.support.install import DETAILS
from transition.models import Policy
from transition.workflow.administration.casework import assign_case


def test_export_cases_has_the_published_fields(world):
    point = world.settled(contact_name="Example Bakery")
    assign_case(point, world.supervisor, world.supervisor.user)
    world.add(migration_date="")
    settled, identified = json.loads(world.command("export_cases", "--format", "json"))
    assert settled == {
        "mpan": point,
        "state": "mic_settled",
        "supplier": "EXAA",
        "migrated_on": "2025-11-03",
        "protected_until": "2026-11-02",
        "assessment_due": "2027-05-02",
        "peak_kva": 85,
        "peak_at": "2025-11-03T12:00:00+00:00",
        "coverage": 1,
        "outcome": "site_specific",
        "mic_kva": 94,
        "review_reasons": [],
        "breaches": ["no_notice"],
        "tariff": "Non-Domestic Aggregated or CT Band 4",
        "proposed_tariff": "LV Site Specific Band 2",
        "effective_from": "2027-01-01",
        "alerts": ["change_near"],
        "site_address": "1 Example Road, Exampleton, ZZ2 2BB",
        "customer": "Example Bakery",
        "owner": "supervisor",
        "gsp_group": "_L",
        "reply_by": world.case(point).reply_by.isoformat(),
        "settled_as": "agreed",
        "decided_by": "officer",
    }
    assert list(settled)[16:18] == ["alerts", "site_address"]
    from_api = Client().get(f"/api/v1/cases/{point}", headers=world.key(world.administrator)).json()
    assert list(from_api.items())[16:] == list(settled.items())[16:]
    assert {name for name, value in identified.items() if value not in (None, [])} == {
        "mpan",
        "state",
        "supplier",
        "site_address",
        "gsp_group",
    }


def test_text_stays_text_in_exports(world, tmp_path):
    point = world.add(supplier="=1+1")
    assert ",'=1+1," in world.command("export_cases")
    world.command("export_cases", "--output", tmp_path / "cases.xlsx")
    assert CalamineWorkbook.from_path(tmp_path / "cases.xlsx").get_sheet_by_index(0).to_python()[1][:3] == [
        point,
        "protected",
        "=1+1",
    ]


def test_readings_for_unknown_points_are_counted_and_passed_over(world):
    assert "not on the register: 1" in world.command("import_readings", EXAMPLES / "readings.csv")
    assert not ReadingBlock.objects.exists()


def test_the_same_readings_twice_change_nothing(world):
    world.command("import_register", EXAMPLES / "register.csv")
    world.command("import_readings", EXAMPLES / "readings.csv", "--dry-run")
    assert not ReadingBlock.objects.exists()
    assert "points changed: 1" in world.command("import_readings", EXAMPLES / "readings.csv")
    assert "points as they were: 1" in world.command("import_readings", EXAMPLES / "readings.csv")
    assert (ReadingBlock.objects.count(), Upload.objects.filter(kind="readings").count()) == (2, 1)


def test_naming_several_cases_confirms_all_or_none(world):
    clean, undecided = world.due(), world.due(None)
    with pytest.raises(CommandError, match="is undecided"):
        world.command("confirm", clean, undecided)
    assert world.state(clean) == "assessment_due"
    assert world.command("confirm", "--clean") == "Confirmed 1 case.\n"
    assert world.case(clean).events.last().by == "Command line"


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["confirm"], "either --clean or"),
        (["confirm", mpan(99)], "is not on the register"),
        (["confirm", "2299000000019"], "wrong check digit"),
        (["setup", "--distributor", "24"], "needs --email, --phone and --address"),
        (["setup", "--distributor", "7", *DETAILS], "first two digits"),
        (["setup", "--distributor", "24", *DETAILS, "--m15", "30/02/2027"], "not a date that exists"),
        (["setup", "--distributor", "24", *DETAILS, "--headroom", "400"], "Headroom: Ensure this value is less"),
        (["import_register", "absent.csv"], "cannot be opened"),
        (["export_cases", "--format", "xlsx"], "--output"),
    ],
)
def test_bad_input_is_refused_with_its_cause(world, args, cause):
    with pytest.raises(CommandError, match=cause):
        world.command(*args)
    assert Policy.objects.count() == 2
