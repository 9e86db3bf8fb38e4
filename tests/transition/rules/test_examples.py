"""Worked answers that a separate program computed from the rules."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from customers.readings.kva import Demand, Kva
from customers.readings.series import MISSING, Series
from tests.support.files import example_rows
from transition.rules.bands import PUBLISHED_LIMITS, Group, band
from transition.rules.clock import PLANNED_M15, Clock, dates
from transition.rules.outcome import Settings, recommend


def rows_of(name):
    return pytest.mark.parametrize("row", example_rows(name), ids=lambda row: ",".join(row.values()))


@rows_of("clock.csv")
def test_the_clock(row):
    m15 = date.fromisoformat(row["m15"]) if row["m15"] else PLANNED_M15
    found = dates(date.fromisoformat(row["migrated"]), Clock(row["clock"]), m15)
    assert (str(found.protected_until), str(found.assessment_due)) == (row["protected_until"], row["assessment_due"])


@rows_of("demand.csv")
def test_demand(row):
    series = Series.empty(0, 1)
    series.values[:, 0] = [Decimal(row[n]) * 1000 if row[n] else MISSING for n in ("ai_kwh", "ri_kvarh", "re_kvarh")]
    demand = Demand([series])
    assert str(demand.peak().kva.shown) == row["kva_shown"]
    assert str(demand.peak().kva.exceeds(69)) == str(demand.half_hours_over(69) == 1) == row["over_69"]


@rows_of("outcome.csv")
def test_the_outcome(row):
    existing = Decimal(row["existing_mic_kva"]) if row["existing_mic_kva"] else None
    found = recommend(Kva.of(Decimal(row["peak_kva"])), existing, Fraction(row["coverage"]), Settings())
    assert (found.outcome, str(found.mic_kva or "")) == (row["outcome"], row["mic_kva"])


@rows_of("bands.csv")
def test_bands(row):
    found = band(Group(row["group"]), Decimal(row["value"]), date.fromisoformat(row["on"]), PUBLISHED_LIMITS)
    assert found == int(row["band"])
