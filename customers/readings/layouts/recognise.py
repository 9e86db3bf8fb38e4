"""Which layout a table has."""

from customers.files.cells import is_blank
from customers.files.grid import Grid
from customers.files.problems import BadFile, Findings, NotRecognised
from customers.mpan import is_mpan
from customers.readings.layouts import vocabulary
from customers.readings.layouts.base import Layout
from customers.readings.layouts.day_rows import DayRows
from customers.readings.layouts.half_hour_rows import HalfHourRows
from customers.readings.layouts.period_headings import find_blocks
from customers.readings.layouts.tabular import is_date, is_number
from customers.readings.options import Options

_MOST_TITLE_ROWS = 60


def recognise(grid: Grid, options: Options, findings: Findings) -> Layout:
    failure = NotRecognised(grid.name, "it is not a table of half-hourly readings, with dates and kWh")
    for index, row in enumerate(grid.head[:_MOST_TITLE_ROWS]):
        if sum(map(bool, row)) < 2:
            continue
        is_data = _is_data(row)
        headings = _invent_headings(grid.head[index:]) if is_data else row
        try:
            if headings:
                return _layout(grid, options, findings, index if is_data else index + 1, headings)
        except NotRecognised as error:
            if not is_data and any(map(_is_data, grid.head[index + 1 : index + 3])):
                failure = error
                if len(row) == len(grid.head[index + 1]) > 2:
                    break
    raise failure


def _layout(grid: Grid, options: Options, findings: Findings, start: int, headings: list[str]) -> Layout:
    try:
        blocks = find_blocks(headings)
    except ValueError as error:
        raise BadFile(grid.name, str(error)) from None
    if blocks:
        return DayRows(grid, options, findings, start, headings, blocks)
    following = next((row for row in grid.head[start:] if any(row)), [])
    if following and not any(is_number(cell) or _is_written_date(cell) for cell in following):
        # The true headings may be the next row, unless that is only a row of units.
        if not all(vocabulary.quantity(cell) for cell in following if cell):
            raise NotRecognised(grid.name, "it has no readings under its headings")
        headings = [" ".join(filter(None, pair)) for pair in zip(headings, following + [""] * 99, strict=False)]
    return HalfHourRows(grid, options, findings, start, headings)


def _is_written_date(cell: str) -> bool:
    return is_date(cell) and (not is_number(cell) or len(cell) == 8) and not cell.startswith(("1899", "1900"))


def _is_data(row: list[str]) -> bool:
    return any(map(_is_written_date, row)) and any(is_number(cell) for cell in row if not is_date(cell))


def _invent_headings(rows: list[list[str]]) -> list[str]:
    """Headings for a file that has none. Empty where its values cannot be told apart."""
    row = max((row for row in rows[:20] if _is_data(row)), key=len)
    when = next(index for index, cell in enumerate(row) if _is_written_date(cell))
    headings = ["MPAN" if is_mpan(cell) else "" for cell in row[:when]] + ["Date"]
    if when > 0 and "MPAN" not in headings:
        headings[0] = "MPAN"
    if headings == ["MPAN", "", "Date"] and not vocabulary.quantity(row[1]):
        headings[1] = "Meter serial"
    for cell in row[when + 1 :]:
        if is_number(cell) or is_blank(cell):
            break
        headings.append("")
    rest = row[len(headings) :]
    flagged = len(rest) > 1 and not is_blank(rest[1]) and vocabulary.is_quality(rest[1])
    values = rest[:: 2 if flagged else 1]
    if 46 <= len(values) <= 53:
        periods = range(1, 49 if len(values) == 49 and values[-1] else 51)
        named = [name for n in periods for name in ([f"Period {n}", "Flag"] if flagged else [f"Period {n}"])]
        return [*headings, *named, ""]
    if len(list(filter(None, values))) == 1 and any(":" in cell for cell in row):
        return [*headings, "Value", *(["Flag"] if flagged else [])]
    return []
