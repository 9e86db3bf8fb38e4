from datetime import date
from decimal import Decimal
from types import SimpleNamespace

import pytest

from transition.rules.bands import PUBLISHED_LIMITS, Basis, Month, annual_consumption
from transition.rules.tariffs import aggregated, site_specific

DAY = date(2026, 12, 1)


def point(**facts):
    return SimpleNamespace(
        **{"voltage": "LV", "domestic": False, "related": False, "final_demand": True, "band": None, **facts}
    )


@pytest.mark.parametrize(
    ("facts", "kwh", "name"),
    [
        ({}, 13678, "Non-Domestic Aggregated or CT Band 3"),
        ({"voltage": "HV"}, 100, "Non-Domestic Aggregated or CT Band 1"),
        ({"band": 2}, 900_000, "Non-Domestic Aggregated or CT Band 2"),
        ({}, None, "Non-Domestic Aggregated or CT"),
        ({"final_demand": False}, 100, "Non-Domestic Aggregated or CT No Residual"),
        ({"domestic": True}, 100, "Domestic Aggregated or CT with Residual"),
        ({"domestic": True, "related": True}, 100, "Domestic Aggregated (Related MPAN)"),
        ({"related": True}, 100, "Non-Domestic Aggregated (Related MPAN)"),
    ],
)
def test_aggregated_tariffs(facts, kwh, name):
    assert aggregated(point(**facts), kwh, DAY, PUBLISHED_LIMITS).name == name


@pytest.mark.parametrize(
    ("facts", "name"),
    [
        ({"band": 1}, "LV Site Specific Band 3"),
        ({"voltage": "LV Sub"}, "LV Sub Site Specific Band 3"),
        ({"voltage": "HV"}, "HV Site Specific Band 1"),
        ({"final_demand": False}, "LV Site Specific No Residual"),
    ],
)
def test_site_specific_tariffs(facts, name):
    assert site_specific(point(**facts), Decimal(200), DAY, PUBLISHED_LIMITS).name == name


@pytest.mark.parametrize(
    ("months", "estimate", "mean", "expected"),
    [
        ([Month(9_000_000, 1440, True)] + [Month(1_000_000, 1440, True)] * 24, 5, 6, (12_000, Basis.TWO_YEARS)),
        ([Month(1_000_000, 1440, True)] * 24 + [Month(70_000, 48, False)], 5, 6, (12_000, Basis.TWO_YEARS)),
        ([Month(48_000, 48, False)], 5, 6, (17_520, Basis.ANNUALISED)),
        ([], 5, 6, (5, Basis.ESTIMATE)),
        ([], None, 6, (6, Basis.GROUP_MEAN)),
        ([], None, None, (None, Basis.UNKNOWN)),
    ],
)
def test_the_consumption_hierarchy(months, estimate, mean, expected):
    assert annual_consumption(months, estimate, mean) == expected
