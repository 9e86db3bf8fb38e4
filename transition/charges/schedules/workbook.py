"""One published schedule of charges."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from customers.files.cells import key
from transition.charges.schedules import band_limits, rates, time_bands, titles
from transition.charges.schedules.cells import Fault, Rows
from transition.rules.bands import Limits


@dataclass(frozen=True)
class Published:
    file: str
    title: str
    gsp_group: str
    starts_on: date
    week: str
    tariffs: list[rates.PublishedTariff]
    #: Mistakes that do not keep it from loading.
    notes: list[str]


def annex_1(sheets: Mapping[str, Rows]) -> Rows | None:
    found = [rows for name, rows in sheets.items() if re.match(r"\s*annex\W*1(?!\d)", name, re.IGNORECASE)]
    return min(found, key=lambda rows: rates.heading_row(rows) is None, default=None)


def read_schedule(file: str, sheets: Mapping[str, Rows], gsp_group: str, limits: Sequence[Limits]) -> Published:
    rows = annex_1(sheets) or []
    title, starts_on = titles.read_title(rows)
    top = rates.heading_row(rows)
    if top is None:
        raise Fault(12, "Tariffs", "the heading 'Tariff name' is missing")
    notes: list[str] = []
    week, tariffs = time_bands.read_week(rows[:top]), rates.read_tariffs(rows, top, notes)
    for name, sheet in sheets.items():
        if re.search("residual.*band", key(name)):
            notes += band_limits.differences(sheet, starts_on, limits)
    return Published(file, title, gsp_group, starts_on, week, tariffs, notes)
