"""What surrounds the readings in a table: titles, totals, repeated headings and footers."""

import re
from collections.abc import Iterable, Sequence

from customers.files.cells import is_remark
from customers.files.grid import Grid
from customers.readings.layouts import vocabulary
from customers.readings.layouts.sample import is_date, is_number

_SUMMARY = re.compile(r"(grand |sub ?|daily )?(totals?|sum|average|mean|max(imum)?|min(imum)?)\b", re.IGNORECASE)
_LIKE_AN_MPAN = re.compile(r"(?<![0-9.])[0-9]{2} ?[0-9]{4} ?[0-9]{4} ?[0-9]{3}(?![0-9])")
_MEASURE = re.compile(
    r"(?:units?(?: of measure(?:ment)?)?|uom|channel|measurement(?: quantity)?|direction|data type)\b(.{1,40})",
    re.IGNORECASE,
)
_CAPTION_WORDS = {"half", "hourly", "hour", "hh", "data", "report", "profile", "values", "readings", "all", "are", "in"}
_CAPTION_WORDS |= {"demand", "load", "power", "average", "mean", "meter", "shown", "figures", "per", "mpan", "for"}


def mpans_in(rows: Iterable[Sequence[str]]) -> set[str]:
    """Anything of an MPAN's shape, valid or not."""
    return {found.replace(" ", "") for row in rows for cell in row for found in _LIKE_AN_MPAN.findall(cell)}


def stated_measure(rows: Iterable[Sequence[str]]) -> str:
    """What lines such as "Units: kW" say that the values are."""
    said = [match[1] for row in rows if (match := _MEASURE.fullmatch(" ".join(filter(None, row))))]
    return " ".join(text for text in said if vocabulary.quantity(text) and not vocabulary.is_two_faced(text))


def captioned_measure(rows: Iterable[Sequence[str]], between_tables: bool = False) -> str:
    """What a caption such as "Half-hourly demand (kW)" says. One with other words or numbers may be about anything."""
    said = []
    for row in rows:
        text = _LIKE_AN_MPAN.sub("", " ".join(filter(None, row)))
        found = vocabulary.words(text)
        telling = found - _CAPTION_WORDS
        if re.search(r"\d", text) or vocabulary.is_two_faced(text) or not all(map(vocabulary.quantity, telling)):
            continue
        # Any download may be called an export.
        if not telling & {"active", "reactive"} and found & {"data", "report", "readings", "profile", "hourly", "hh"}:
            telling -= {"export", "exported"}
        if telling & {"active", "reactive"} or vocabulary.has_unit(text) or (between_tables and telling == {"export"}):
            said.append(" ".join(sorted(telling)))
    channels = {named.channel for text in said if (named := vocabulary.quantity(text))}
    return " ".join(said) if len(channels) == 1 else ""


def sheet_measure(grid: Grid) -> str:
    """A sheet's name counts only beside another channel's, since any download may be called Export."""
    channels = {name: found.channel for name in grid.sheets if (found := vocabulary.quantity(name))}
    return grid.sheet if grid.sheet in channels and len(set(channels.values())) > 1 else ""


def footer(grid: Grid) -> list[str]:
    """The closing lines that speak of time."""
    lines = grid.ending().splitlines()[1:]
    return [line for line in lines if re.search(r"time ?zone|\btimes\b", line, re.IGNORECASE)]


def short_last_row(grid: Grid) -> int:
    """How many cells the last line has, if it has no line end and fewer than those before it. Otherwise 0."""
    ending = grid.ending()
    if ending.endswith(("\n", "\r")):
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
    if len(filled) <= 2 and re.search(r"[A-Za-z]{3}", filled[0]) and not is_date(filled[0][:11]):
        return not re.match(r"\d", filled[0])
    return not re.search(r"\d", row[when]) and not any(map(is_number, filled))


def is_other_headings(row: list[str], headings: list[str], when: int) -> bool:
    """Whether a second table begins here, whose columns are not those of the first."""
    same = [cell.lower() for cell in row[: len(headings)]] == [cell.lower() for cell in headings]
    names_when = any(cell and cell.lower() == headings[when].lower() for cell in row)
    return names_when and not same and not any(map(is_date, row)) and sum(map(bool, row)) >= sum(map(bool, headings))
