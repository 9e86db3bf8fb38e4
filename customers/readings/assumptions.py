"""Saying what was assumed of a table where a mistake would change its readings by a multiple."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal

from customers.common.words import count, number, quoted
from customers.files.cells import Decimals
from customers.readings.layouts.base import Layout
from customers.readings.series import Series

#: The highest half hour, in Wh, that is likely of a site which was not settled half-hourly: 0.2 to 300 kW (choice).
_LEAST_LIKELY, _MOST_LIKELY = 100, 150_000
_POINT_OR_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")


def noting_assumptions(points: Iterable[tuple[str, Series]], layout: Layout) -> Iterator[tuple[str, Series]]:
    """Passes a table's points on. Once they have all gone by, its notes are added."""
    unlikely: dict[str, int] = {}
    for mpan, series in points:
        highest = int(series.active.max()) if layout.assumes_unit else 0
        if highest > 0 and not _LEAST_LIKELY <= highest <= _MOST_LIKELY:
            unlikely[mpan] = highest
        yield mpan, series
    for note in (*_about_decimals(layout), *_about_unit(layout, unlikely)):
        layout.findings.note(f"{layout.place}: {note}.")


def _about_decimals(layout: Layout) -> Iterator[str]:
    """Files with semicolons come from countries where 1.234 may be over a thousand."""
    grid = layout.grid
    if grid.delimiter == ";" and grid.decimals is Decimals.UNKNOWN:
        doubtful = (cell for row in grid.head for cell in row if _POINT_OR_THOUSANDS.fullmatch(cell))
        if cell := next(doubtful, None):
            yield f"the point in {quoted(cell)} is taken as a decimal point; if it marks thousands, remove it"


def _about_unit(layout: Layout, unlikely: dict[str, int]) -> Iterator[str]:
    if layout.assumes_unit:
        yield "it gives no unit, so kWh is assumed (if that is wrong, use --unit)"
    if unlikely:
        mpan, wh = next(iter(unlikely.items()))
        how, unit = ("high", "wh") if wh > _MOST_LIKELY else ("low", "mwh")
        others = f" and {count(len(unlikely) - 1, 'other point')}" if len(unlikely) > 1 else ""
        yield (
            f"check the unit for {mpan}{others}. As kWh, its highest half hour averages "
            f"{number(Decimal(wh) / 500)} kW, which is unusually {how} "
            f"(--unit {unit} would change it a thousandfold)"
        )
