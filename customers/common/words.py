"""Dates and numbers as they are written for people."""

import re
from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

UK = ZoneInfo("Europe/London")
_MONTHS = [f"{date(2000, month, 1):%B}" for month in range(1, 13)]


def day(value: date) -> str:
    return f"{value.day} {_MONTHS[value.month - 1]} {value.year}"


def moment(value: datetime) -> str:
    local = value.astimezone(UK)
    return f"{local:%H:%M} on {day(local)}"


def number(value: Decimal | int) -> str:
    """Thousands marked and no trailing zeros: 1,200 and 90.5."""
    return f"{Decimal(value).normalize():,f}"


def share(value: float) -> str:
    """A percentage rounded down, so that a share under a floor never reads as the floor."""
    return f"{int(round(value * 1000, 6)) / 10:g}%"


def count(n: int, one: str, many: str = "") -> str:
    return f"{n:,} {one if n == 1 else many or one + 's'}"


def series(items: Iterable[str], conjunction: str = "and") -> str:
    *first, last = list(items) or [""]
    return f"{', '.join(first)} {conjunction} {last}" if first else last


def quoted(text: str) -> str:
    """Somebody's cell, safe to show in a one-line message."""
    printable = "".join(c if c.isprintable() else " " for c in text[:60])
    return f"'{printable}...'" if len(text) > 60 else f"'{printable}'"


def is_unicode(text: str) -> bool:
    """False where it holds a lone surrogate, which no database can store."""
    return not re.search("[\ud800-\udfff]", text)
