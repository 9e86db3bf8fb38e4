"""The two layouts of a year's inputs: a row for each cell, or a sheet for each table."""

from collections.abc import Iterator
from typing import NamedTuple

from customers.files.cells import Decimals, is_remark, key, tidy
from customers.files.grid import Grid
from customers.files.problems import BadFile, NotRecognised
from transition.charges.cdcm.tables import TABLES, Table
from transition.charges.setting.cells import Names

HEADINGS = ("table", "row", "column", "value")
#: The sheet of the empty workbook that holds no inputs.
GUIDE = "Read me"
TABLE_NAMES = Names("a table", TABLES)
_MOST_ROWS = 20_000
_TOTALS = ("total", "totals", "grandtotal")


class Entry(NamedTuple):
    """A cell as it was written, and where."""

    file: str
    line: int
    table: str
    row: str
    column: str
    value: str
    decimals: Decimals


def entries(grid: Grid) -> list[Entry]:
    for line, row in enumerate(grid.head, 1):
        if set(HEADINGS) <= set(map(key, row)):
            return list(_listed(grid, line, row))
    if grid.sheet in TABLE_NAMES:
        return list(_laid_out(grid, TABLES[TABLE_NAMES(grid.sheet)]))
    if grid.sheet == GUIDE:
        return []
    cause = "it has no row of the headings table, row, column and value"
    if grid.sheet:
        try:
            TABLE_NAMES(grid.sheet)
        except ValueError as error:
            cause += f", and its name {error}"
    raise NotRecognised(grid.name, cause)


def _rows_after(grid: Grid, start: int) -> Iterator[tuple[int, list[str]]]:
    filled = 0
    for line, cells in enumerate(grid.rows(), 1):
        if line > start and any(row := list(map(tidy, cells))) and not is_remark(row[0]):
            if (filled := filled + 1) > _MOST_ROWS:
                raise BadFile(grid.name, f"it has over {_MOST_ROWS:,} rows, which is more than the model has cells")
            yield line, row


def _decimals(grid: Grid) -> Decimals:
    return Decimals.POINT if grid.decimals is Decimals.UNKNOWN and grid.delimiter != ";" else grid.decimals


def _listed(grid: Grid, start: int, headings: list[str]) -> Iterator[Entry]:
    keys = list(map(key, headings))
    if twice := [name for name in HEADINGS if keys.count(name) > 1]:
        raise BadFile(grid.name, f"two columns are headed {twice[0]}; remove one")
    places = [keys.index(name) for name in HEADINGS]
    for line, row in _rows_after(grid, start):
        table, name, column, value = (row[n] if n < len(row) else "" for n in places)
        is_prose = not (name or column or value) and table not in TABLE_NAMES
        is_total = key(table) in _TOTALS and not (name or column)
        if row == headings or is_prose or is_total or not key(table + name + column + value):
            continue
        if any(row[len(headings) :]) or len(row) < max(places):
            cause = "has more cells than there are headings" if len(row) > len(headings) else "stops short"
            raise BadFile(grid.name, f"row {line} {cause}; look for a stray or a missing separator")
        yield Entry(grid.name, line, table, name, column, value, _decimals(grid))


def _laid_out(grid: Grid, table: Table) -> Iterator[Entry]:
    corners = (
        (line, n)
        for line, row in enumerate(grid.head, 1)
        for n, cell in enumerate(row)
        if key(cell) == key(table.row_heading) and any(row[n + 1 :])
    )
    if (corner := next(corners, None)) is None:
        raise BadFile(grid.name, f"it has no row of headings that begins with '{table.row_heading}'")
    start, left = corner
    headings = grid.head[start - 1]
    for line, row in _rows_after(grid, start):
        for column, value in list(zip(headings, row, strict=False))[left + 1 :]:
            # Analysts add totals to check what they have pasted.
            if value and key(row[left]) not in _TOTALS and key(column) not in _TOTALS:
                yield Entry(grid.name, line, table.name, row[left], column, value, _decimals(grid))
