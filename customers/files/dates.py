"""Dates and times as people type them and as spreadsheets store them."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from customers.common.words import quoted
from customers.files.cells import NoValue

EARLIEST, LATEST = date(1990, 1, 1), date(2099, 12, 31)

#: A spreadsheet holds 24:00 as day 1 of its calendar.
SPREADSHEET_MIDNIGHTS = ("1899-12-31", "1900-01-01", "1904-01-02")

_SPREADSHEET_EPOCH = date(1899, 12, 30)
#: 1900, 0001, 1970, and 1899 or 9999, as a spreadsheet shows them with two digits.
_SHORTENED_EDGES = (0, 1, 70, 99)
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ](\d{1,2})[-/. ](\d{1,2})|(\d{4})(\d\d)(\d\d)", re.ASCII)
_YEAR_LAST = re.compile(r"(\d{1,2})[-/. ]+(\d{1,2})[-/. ]+(\d{4}|\d\d)", re.ASCII)
_DAY, _NAME, _YEAR, _GAP = (r"(?P<d>\d{1,2})(?:st|nd|rd|th)?", r"(?P<m>[a-z]{3,9})", r"(?P<y>\d{4})", r"[-/., ]*")
_NAMED = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        rf"{_DAY}{_GAP}(?:of )?{_NAME}{_GAP}(?P<y>\d{{4}}|\d\d)",
        rf"{_NAME}{_GAP}{_DAY}[-/., ]+{_YEAR}",
        rf"{_YEAR}{_GAP}{_NAME}{_GAP}{_DAY}",
    )
]
_TIME = re.compile(
    r"(\d{1,2})[:.](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))? ?([ap])?(?:\.?m\.?)? ?"
    r"(?:(?:utc|gmt)(?=[-+]))?(z|utc|gmt|bst|[-+]\d\d(?::?\d\d)?)?(?: \([a-z ]+ time\))?",
    re.ASCII,
)
_DATE_THEN_TIME = re.compile(r"(.*?\d)(?:t|,? +(?:- |at )?|_|(?<=[a-z]{3}\d{4}):)(\d{1,2}:\d\d.*)", re.ASCII)
_TIME_THEN_DATE = re.compile(r"(\d{1,2}:\d\d(?::\d\d)?(?: ?[ap]m)?),? +(\S.{5,})", re.ASCII)
_SPAN = re.compile(r"(.{6,}?\d:\d\d(?::\d\d)?) (?:-|to|\u2013) (?:\S{6,} )?\d\d?:\d\d(?::\d\d)?", re.ASCII)


class NoDate(NoValue):
    """A date such as 0001-01-01, 30/12/1899 or 9999-12-31, which a system writes where it has none."""


class Time(NamedTuple):
    minutes: int
    #: Minutes ahead of UTC, where the text says.
    offset: int | None = None


def parse_date(cell: str, month_first: bool = False) -> date:
    """The day as written. Any time of day is dropped."""
    return parse_stamp(cell, month_first)[0]


def parse_stamp(cell: str, month_first: bool = False) -> tuple[date, Time | None]:
    day_text, time_text = _split(cell)
    try:
        return _day(day_text, month_first), parse_time(time_text) if time_text else None
    except ValueError as error:
        raise type(error)(f"{quoted(cell)} {error}") from None


def stands_for_none(year: int, month: int, day: int) -> bool:
    """Whether it is all noughts or nines, or the first or last day of some system's calendar."""
    is_an_edge = (month, day) in ((0, 0), (1, 0), (1, 1), (12, 30), (12, 31), (99, 99))
    return (is_an_edge and not EARLIEST.year <= year <= LATEST.year) or (year, month, day) == LATEST.timetuple()[:3]


@lru_cache(maxsize=4096)
def parse_time(text: str) -> Time:
    """A time of day, from 00:00 to 24:00, to the nearest minute."""
    if re.fullmatch(r"0?[.,]\d{3,}|0[.,]\d", text):
        return Time(round(float(text.replace(",", ".")) * 1440))
    if not (match := _TIME.fullmatch(re.sub(r"^(\d\d)(\d\d)$", r"\1:\2", text.lower()))):
        raise ValueError("does not hold a time such as 13:30")
    hour, minute, seconds, half, zone = match.groups()
    hours = int(hour) % 12 + (12 if half == "p" else 0) if half and int(hour) <= 12 else int(hour)
    minutes = hours * 60 + int(minute) + round(float((seconds or "0").replace(",", ".")) / 60)
    if int(minute) > 59 or minutes > 1440:
        raise ValueError("holds a time that does not exist")
    if zone and abs(_offset(zone)) > 14 * 60:
        raise ValueError("holds a UTC offset that does not exist")
    return Time(minutes, _offset(zone) if zone else None)


def shows_month_first(cells: Iterable[str]) -> bool:
    """Whether some date can only be month first, and none can only be day first."""
    parts = [(int(m[1]), int(m[2])) for cell in cells if (m := _YEAR_LAST.fullmatch(_split(cell)[0]))]
    return any(a <= 12 < b <= 31 for a, b in parts) and not any(b <= 12 < a <= 31 for a, b in parts)


def seems_year_first(cells: Iterable[str]) -> bool:
    """Whether dates such as 26-01-31 would, if read day first, be one day of the year in several years."""
    parts = {m.groups() for cell in cells if (m := _YEAR_LAST.fullmatch(_split(cell)[0])) and len(m[3]) == 2}
    return len(parts) >= 3 and 3 * len({part[:2] for part in parts}) <= len(parts) and len({p[0] for p in parts}) <= 2


def is_span(cell: str) -> bool:
    """Whether it runs from one time to another, as "31/01/2026 13:30 - 14:00" does. It is read as its start."""
    return bool(_SPAN.fullmatch(cell))


def _split(cell: str) -> tuple[str, str]:
    text = cell.strip().lstrip("'").lower()
    if match := _SPAN.fullmatch(text):
        text = match[1]
    if match := _TIME_THEN_DATE.fullmatch(text):
        return match[2], match[1]
    # Seconds or milliseconds since 1970, if they fall on a period's edge.
    if re.fullmatch(r"1[0-9]{9}(000)?", text) and int(text[:10]) % 300 == 0:
        instant = datetime.fromtimestamp(int(text[:10]), UTC)
        return f"{instant:%Y-%m-%d}", f"{instant:%H:%M}z"
    if match := _DATE_THEN_TIME.fullmatch(text):
        return match[1], match[2]
    if match := re.fullmatch(r"(\d{8})t?(\d\d)(\d\d)(?:\d\d)?(z?)", text):
        return match[1], f"{match[2]}:{match[3]}{match[4]}"
    if match := re.fullmatch(r"(\d{5})[.,](\d+)", text):
        return match[1], f"0.{match[2]}000"
    if match := re.fullmatch(r"(\S{6,}) +(\d{1,2}\.\d\d(?:\.\d\d)?)", text):
        return match[1], match[2]
    return text, ""


@lru_cache(maxsize=8192)
def _day(text: str, month_first: bool) -> date:
    year, month, day = _parts(_WEEKDAY.sub("", text), month_first)
    if stands_for_none(year, month, day):
        raise NoDate("stands for no date")
    try:
        found = date(year, month, day)
    except ValueError:
        if month > 12 >= day and _YEAR_LAST.fullmatch(text):
            order = "month first" if month_first else "day first"
            raise ValueError(f"is not a date when read {order}, as this file's dates are") from None
        raise ValueError("is not a date that exists") from None
    if not EARLIEST <= found <= LATEST:
        raise ValueError(f"is not between {EARLIEST.year} and {LATEST.year}")
    return found


def _parts(text: str, month_first: bool) -> tuple[int, int, int]:
    if match := re.fullmatch(r"([0-9]{2})([0-9]{2})((?:19|20)[0-9]{2}|(?<=0101)0001|(?<=3112)9999)", text):
        # No month is 19 or 20, so this cannot be year first.
        return int(match[3]), int(match[2]), int(match[1])
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in match.groups() if part)
        return year, month, day
    if match := _YEAR_LAST.fullmatch(text):
        first, second = int(match[1]), int(match[2])
        return _with_year(match[3], first, second) if month_first else _with_year(match[3], second, first)
    if re.fullmatch(r"[0-9]{5}", text):
        serial = _SPREADSHEET_EPOCH + timedelta(int(text))
        return serial.year, serial.month, serial.day
    for pattern in _NAMED:
        if match := pattern.fullmatch(text):
            for month, name in enumerate(_MONTHS, 1):
                if name.startswith(match["m"]):
                    return _with_year(match["y"], month, int(match["d"]))
    raise ValueError("is not a date such as 31/01/2026")


def _with_year(written: str, month: int, day: int) -> tuple[int, int, int]:
    """A year in two digits is in this century, but for those in which calendars begin and end."""
    year = int(written)
    if len(written) == 2 and not (year in _SHORTENED_EDGES and stands_for_none(year, month, day)):
        year += 2000
    return year, month, day


def _offset(zone: str) -> int:
    if zone[0] not in "+-":
        return 60 if zone == "bst" else 0
    digits = zone[1:].replace(":", "").ljust(4, "0")
    return (int(digits[:2]) * 60 + int(digits[2:])) * (-1 if zone[0] == "-" else 1)
