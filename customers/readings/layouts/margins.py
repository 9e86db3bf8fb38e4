"""What surrounds the readings in a table: titles, totals, repeated headings and footers."""

import re
from collections.abc import Iterable, Sequence

from customers.files.cells import is_error, is_remark
from customers.files.grid import Grid
from customers.readings.layouts import captions, terms, vocabulary
from customers.readings.layouts.period_headings import names_periods
from customers.readings.layouts.sample import is_date, is_number, is_written_date

_SUMMARY = re.compile(r"(grand |sub ?|daily )?(totals?|sum|average|mean|max(imum)?|min(imum)?)\b", re.IGNORECASE)
_LIKE_AN_MPAN = re.compile(r"(?<![0-9.])[0-9]{2} ?[0-9]{4} ?[0-9]{4} ?[0-9]{3}(?![0-9])")
_SAYS_WHEN = re.compile(r"date|day|time|start|end|period", re.IGNORECASE)


def mpans_in(rows: Iterable[Sequence[str]]) -> set[str]:
    """Anything of an MPAN's shape, valid or not."""
    return {found.replace(" ", "") for row in rows for cell in row for found in _LIKE_AN_MPAN.findall(cell)}


def stated_measure(rows: Iterable[Sequence[str]]) -> str:
    """What lines such as "Units: kW" say that the values are."""
    return captions.read([row for row in rows if vocabulary.may_name_channel(next(filter(None, row), ""))]).measure


def captioned_measure(rows: Iterable[Sequence[str]], between_tables: bool = False) -> str:
    """What any captions say. Over a file's first table, a bare "Export" may be the name of the download."""
    said = captions.read(list(rows)).measure
    return said if between_tables or said != "export" else ""


def sheet_measure(grid: Grid) -> str:
    return captions.of_sheet(grid, {}).measure


def footer(grid: Grid) -> list[str]:
    """The closing lines that speak of time."""
    lines = grid.ending().splitlines()[1:] if grid.captions is None else list(map(" ".join, grid.footer))
    return [line for line in lines if re.search(r"time ?zone|\btimes\b", line, re.IGNORECASE)]


def is_heading(row: list[str]) -> bool:
    """Whether it could head a table of readings."""
    filled = [cell for cell in row if cell]
    if len(filled) >= 46 and not any(map(is_written_date, filled[:6])) and names_periods(row):
        return True
    if len(filled) < 2 or any(is_number(cell) or is_date(cell) or is_error(cell) for cell in filled if len(cell) != 13):
        return False
    measured = (vocabulary.quantity(cell) or vocabulary.words(cell) & terms.VALUE_WORDS for cell in filled)
    return any(map(_SAYS_WHEN.search, filled)) and (len(filled) > 2 or any(measured)) and not filled[0].endswith(":")


def is_summary(row: list[str]) -> bool:
    return any(map(_SUMMARY.match, [cell for cell in row if cell][:4]))


def short_last_row(grid: Grid) -> int:
    """How many cells the last line has, if it has no line end and fewer than those before it. Otherwise 0."""
    ending = grid.ending()
    if ending.rstrip(" \t").endswith(("\n", "\r")):
        return 0
    *before, last = (line.count(grid.delimiter) for line in re.sub(r'"[^"\n]*"', "", ending).splitlines() or [""])
    # The ending may begin part way through a line.
    before = [count for count in before[len(before) > 1 :] if count]
    return last + 1 if last < min(before[-3:], default=0) else 0


def is_not_data(row: list[str], headings: list[str], when: int) -> bool:
    """Of a row with no readable date in column `when`: it is empty, the headings again, a total or prose."""
    filled = [cell for cell in row if cell]
    if not filled or row[: len(headings)] == headings or is_remark(filled[0]) or _SUMMARY.match(row[when]):
        return True
    # A site can be called Total Fitness, so its row is a total only if nothing is where the date would be.
    if any(map(_SUMMARY.match, filled[:4])) and (not row[when] or is_number(row[when]) or row[when].isalpha()):
        return True
    if any(map(is_error, filled)):
        return False
    if len(filled) <= 2 and re.search(r"[A-Za-z]{3}", filled[0]) and not is_date(filled[0][:11]):
        return not re.match(r"\d", filled[0])
    return not re.search(r"\d", row[when]) and not any(map(is_number, filled))


def is_other_headings(row: list[str], headings: list[str], when: int) -> bool:
    """Whether a second table begins here, whose columns are not those of the first."""
    same = [cell.lower() for cell in row[: len(headings)]] == [cell.lower() for cell in headings]
    names_when = any(cell and cell.lower() == headings[when].lower() for cell in row)
    return names_when and not same and not any(map(is_date, row)) and sum(map(bool, row)) >= sum(map(bool, headings))
