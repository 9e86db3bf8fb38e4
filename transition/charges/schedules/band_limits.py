"""Checking a workbook's band limits against the national ones. A workbook's are never adopted."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal

from customers.common.words import day, number, series
from customers.files.cells import key, parse_number
from transition.charges.schedules.cells import Rows, cell
from transition.rules.bands import Group, Limits, limits_on

_GROUPS = {"ehv": Group.EHV, "nomic|withoutmic": Group.LV_NO_MIC, "hv": Group.HV, "lv.*mic": Group.LV_MIC}


def differences(rows: Rows, starts_on: date, known: Sequence[Limits]) -> list[str]:
    published = _upper_limits(rows)
    if not published:
        return ["its band limits could not be read, so they were not checked"]
    return [
        f"its {group} band limits ({series(map(number, tops))}) differ from the national ones for {day(starts_on)} "
        f"({series(map(number, national.tops))}), and are not adopted"
        for group, tops in published.items()
        if (national := limits_on(group, starts_on, known)) and tops[:3] != list(map(Decimal, national.tops))
    ]


def _upper_limits(rows: Rows) -> dict[Group, list[Decimal]]:
    """Some workbooks' lower limits are one too high, so only the upper ones are read."""
    found: dict[Group, list[Decimal]] = {}
    column, group = None, None
    for row in rows:
        if column is None:
            column = next((n for n, text in enumerate(row) if key(text).startswith("upper")), None)
            continue
        if label := key(cell(row, 0)):
            group = next((group for pattern, group in _GROUPS.items() if re.search(pattern, label)), None)
        if group:
            # Band 4 has no upper limit.
            with suppress(ValueError):
                top = parse_number(cell(row, column))
                found.setdefault(group, []).append(top)
    return found
