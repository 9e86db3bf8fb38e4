"""Transmission Demand Residual rates (CUSC 14.15.137): those shipped with Part4, and those added since."""

import csv
from datetime import date
from decimal import Decimal
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from customers.common.words import day
from transition.models.charging import AddedResidualRate
from transition.rules.charges import charging_year


class ResidualRate(NamedTuple):
    #: For each site each day.
    pounds: Decimal
    forecast: bool
    source: str


#: By charging year and band.
ResidualRates = dict[tuple[int, str], ResidualRate]


def residual_rates() -> ResidualRates:
    rows = AddedResidualRate.objects.all()
    return _published() | {(row.year, row.band): ResidualRate(row.pounds, row.forecast, row.source) for row in rows}


@cache
def _published() -> ResidualRates:
    rates = {}
    text = files("transition.charges.pricing").joinpath("transmission-residual-rates.csv").read_text(encoding="utf-8")
    for row in csv.DictReader(text.splitlines()):
        forecast = row["status"] == "forecast"
        source = (
            f"NESO's {'forecast' if forecast else 'final tariffs'} of {day(date.fromisoformat(row['published']))}, "
            "read from a third party's copy of its data file"
        )
        year = charging_year(date.fromisoformat(row["from"]))
        rates[year, row["band"]] = ResidualRate(Decimal(row["gbp_per_site_per_day"]), forecast, source)
    return rates
