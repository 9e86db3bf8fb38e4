"""Reading the table of time bands, which must cover each day once."""

import re
from collections.abc import Iterator

from customers.common.words import quoted
from customers.files.cells import key
from customers.readings.slots import PER_DAY
from transition.charges.schedules.cells import Fault, Rows, cell
from transition.rules.time_bands import COLOURS, DAYS, LETTERS, window

_PART = "Time bands"
_TIME = r"(\d{1,2})\s?[:.]?(\d\d)(?::00)?"
_WINDOW = re.compile(rf"{_TIME}\s*(?:to|[-\u2010-\u2015\u2212])\s*{_TIME}", re.IGNORECASE)
_FILLER = re.compile(r"and|hrs|hours|none|[\s,;&/.:0-]", re.IGNORECASE)
_DAY = r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*"
_SEASON = re.compile(r"\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|summer|winter)")
_WHOLE_YEAR = re.compile(r"all year|apr[a-z]* to mar|jan[a-z]* to dec")
_SHORT_DAYS = [name[:3].lower() for name in DAYS]


def read_week(rows: Rows) -> str:
    """`rows` are those above the tariffs."""
    top, columns = _heading(rows)
    found: list[list[str]] = [[] for _ in range(len(DAYS) * PER_DAY)]
    row_of = dict.fromkeys(range(len(DAYS)), top)
    days: list[int] = []
    for number, row in enumerate(rows[top:], top + 1):
        label = " ".join(cell(row, column) for column in range(columns[0][0])).strip()
        if key(label).startswith("note"):
            break
        texts = [" ".join(cell(row, column) for column in span).strip() for span in columns]
        if not any(re.search(r"\d", text) for text in texts):
            continue
        days = _days(label, number) if label or not days else days
        row_of |= dict.fromkeys(days, number)
        for colour, text in zip(COLOURS, texts, strict=True):
            for half_hour in _half_hours(text, number):
                for day in days:
                    found[day * PER_DAY + half_hour].append(colour)
    for day, name in enumerate(DAYS):
        _check_day(found[day * PER_DAY : (day + 1) * PER_DAY], name, row_of[day])
    return "".join(LETTERS[COLOURS.index(colour)] for (colour,) in found)


def _heading(rows: Rows) -> tuple[int, list[range]]:
    """The heading's row and each colour's columns. The unmetered table, further right, has a second "Green"."""
    for number, row in enumerate(rows, 1):
        firsts = [next((n for n, text in enumerate(row) if key(text).startswith(c)), 0) for c in COLOURS]
        red, amber, green = firsts
        if 0 < red < amber < green:
            return number, [range(red, amber), range(amber, green), range(green, green + 1)]
    raise Fault(5, _PART, "no row above the tariffs has the headings Red, Amber and Green")


def _days(label: str, row: int) -> list[int]:
    text = label.lower()
    if _SEASON.search(text) and not _WHOLE_YEAR.search(text):
        raise Fault(row, _PART, f"{quoted(label)} is for part of the year, and Part4 reads only all-year time bands")
    if re.search(r"excluding (bank|public)", text):
        raise Fault(row, _PART, f"{quoted(label)} leaves out bank holidays, which Part4 prices as weekdays")
    text = re.sub(r"week ?days?", "mon to fri", re.sub(r"week ?ends?", "sat to sun", text))
    text = re.sub(r"all week|every ?day|all days", "mon to sun", text)
    days: set[int] = set()
    for first, last in re.findall(rf"{_DAY}(?:\s*(?:to|[-\u2013])\s*{_DAY})?", text):
        days.update(range(_SHORT_DAYS.index(first), _SHORT_DAYS.index(last or first) + 1))
    if not days:
        raise Fault(row, _PART, f"{quoted(label)} does not name days of the week")
    return sorted(days)


def _half_hours(text: str, row: int) -> Iterator[int]:
    if _FILLER.sub("", _WINDOW.sub("", text)):
        raise Fault(row, _PART, f"{quoted(text)} is not a list of times such as 16:00 - 19:00")
    for found in _WINDOW.finditer(text):
        start, stop = int(found[1]) * 60 + int(found[2]), int(found[3]) * 60 + int(found[4])
        stop = 24 * 60 if stop in (0, 24 * 60 - 1) else stop
        if start % 30 or stop % 30 or max(start, stop) > 24 * 60 or max(found[2], found[4]) > "59":
            raise Fault(row, _PART, f"{quoted(found[0])} does not start and end on a half hour of the day")
        # A window that ends before it starts runs over midnight.
        yield from (n % PER_DAY for n in range(start // 30, stop // 30 + PER_DAY * (stop < start)))


def _check_day(found: list[list[str]], name: str, row: int) -> None:
    faults = []
    twice = next((n for n, held in enumerate(found) if len(held) > 1), None)
    never = next((n for n, held in enumerate(found) if not held), None)
    for start in (twice, never):
        if start is not None:
            stop = next((n for n in range(start, PER_DAY) if found[n] != found[start]), PER_DAY)
            where = f"both {' and '.join(found[start])}" if found[start] else "in no band"
            faults.append(f"{window(start, stop)} is {where}")
    if faults:
        raise Fault(row, _PART, f"they must cover each day once, but on {name} {', and '.join(faults)}")
