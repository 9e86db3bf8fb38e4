"""The main job on other people's meter data, from the register to a new band."""

import json
from datetime import date

import pytest

from customers.files.problems import Findings
from customers.files.source import Source
from customers.readings.options import Options
from customers.readings.summary import summarise
from tests.support.install import DETAILS
from tests.support.mail import text_of
from transition.models import Case

WORKS, SCHOOL = "1299000000060", "2380001727391"


def test_from_real_readings_to_a_new_band(world, mail, samples, rare_peaks):
    def case(mpan, *fields):
        found = next(c for c in json.loads(world.command("export_cases", "--format", "json")) if c["mpan"] == mpan)
        return [found[field] for field in fields]

    for distributor in ("12", "23"):
        world.command("setup", "--distributor", distributor, *DETAILS)
    world.command("import_register", samples / "register.csv")
    world.command("import_readings", samples / "readings/day-rows-88-days.csv")
    world.command("import_readings", samples / "readings/commercial-site-no-mpan.csv", "--mpan", WORKS)
    world.command("sweep")
    fields = ("state", "peak_kva", "outcome", "mic_kva", "proposed_tariff", "review_reasons")
    assert case(WORKS, *fields) == [
        "assessment_due",
        87.18,
        "site_specific",
        96,
        "LV Site Specific Band 2",
        ["low_coverage"],
    ]
    assert case(SCHOOL, *fields) == ["assessment_due", 19.0, "undecided", None, None, ["low_coverage"]]

    world.command("confirm", WORKS, "--reason", "Demand is over 69 kVA on many days")
    world.command("sweep")
    assert "87.18 kVA" in text_of(mail.to("works@example.com")[0])
    assert case(WORKS, "state") == ["awaiting_customer"]

    world.go_to(date(2027, 1, 22))
    world.command("sweep")
    assert mail.to("works@example.com")[-1]["Subject"] == "We have set your capacity at 96 kVA"
    world.go_to(date(2027, 2, 1))
    world.command("sweep")
    assert case(WORKS, "state", "tariff", "effective_from") == [
        "site_specific",
        "LV Site Specific Band 2",
        "2027-02-01",
    ]


@pytest.mark.parametrize(
    "name",
    [
        "commercial-site-no-mpan",
        "day-rows-88-days",
        "day-rows-empty-reactive",
        "day-rows-mpan-last",
        "half-hour-rows",
        "half-hour-rows-utf16",
        "stark-meter-sequential",
    ],
)
def test_real_sites_gain_no_reason_that_doubts_their_mic(world, samples, rare_peaks, name):
    path, lacks_mpan = samples / f"readings/{name}.csv", name.startswith(("commercial", "stark"))
    points = summarise([Source.at(path)], Options(WORKS if lacks_mpan else None), Findings())
    for distributor in {point.mpan[:2] for point in points}:
        world.command("setup", "--distributor", distributor, *DETAILS)
    world.register(*({"mpan": point.mpan, "migration_date": point.first_day} for point in points))
    world.command("import_readings", path, *["--mpan", WORKS] * lacks_mpan)
    world.go_to(date(2028, 1, 10))
    world.sweep()
    cases = Case.objects.filter(state="assessment_due", peak_kva__isnull=False)
    assert len(cases) == len(points)
    assert not {"rare_peak", "grown_demand", "over_supply_rating"} & {r for case in cases for r in case.review_reasons}
