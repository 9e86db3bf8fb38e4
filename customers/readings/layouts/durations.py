"""A length of time, as a column such as "Duration" gives it and as an error names it."""

import re
from decimal import Decimal

from customers.common.words import count, quoted
from customers.files.cells import key
from customers.readings.batch import MINUTES_A_DAY
from customers.readings.layouts import vocabulary

#: The minutes in each unit, by the ways in which it is written.
_UNITS = {
    "s|secs?|seconds?": Decimal(1) / 60,
    "m|t|mins?|minutes?": Decimal(1),
    "h|hrs?|hours?|hourly": Decimal(60),
    "hh|halfhours?|halfhourly": Decimal(30),
    "d|days?|daily": Decimal(MINUTES_A_DAY),
    "w|weeks?|weekly": Decimal(7 * MINUTES_A_DAY),
    "months?|monthly": Decimal(30 * MINUTES_A_DAY),
}
_LENGTH_WORDS = {"duration", "length", "resolution", "granularity"}
_PERIOD_WORDS = {"interval", "period"}


def heads_lengths(heading: str) -> bool:
    """Such as "Duration" or "Interval (mins)", and not "Outage duration"."""
    found = vocabulary.words(heading) - {"in", "of", "read", "reading", "settlement", "time", "data"}
    units = {word for word in found if word != "hh" and _unit(word)}
    is_plain = found <= _LENGTH_WORDS | _PERIOD_WORDS | units
    return is_plain and bool(found & _LENGTH_WORDS or (found & _PERIOD_WORDS and units))


def minutes_in(cell: str, heading: str) -> int:
    """A number with no unit is in whichever unit would make it a usual period."""
    text = re.sub(r"^p(\d+)m$", r"\1 months", cell.lower())
    if clock := re.fullmatch(r"(?:1899-12-3[01][t ])?(\d{1,3}):(\d\d)(?::00)?", text):
        return int(clock[1]) * 60 + int(clock[2])
    found = re.fullmatch(r"(?:pt?(?=\d))?(\d{1,9}(?:[.,]\d+)?)?([a-z -]*)", text)
    if not found or not (size := _unit(key(found[2])) or (found[1] and not found[2] and _usual(found[1], heading))):
        raise ValueError(f"{quoted(cell)} is not a length of time, such as 30 minutes")
    return round(_number(found[1] or "1") * size)


def in_words(minutes: int) -> str:
    size, unit = next(each for each in ((MINUTES_A_DAY, "day"), (60, "hour"), (1, "minute")) if not minutes % each[0])
    return count(minutes // size, unit)


def _unit(word: str) -> Decimal | None:
    return next((size for pattern, size in _UNITS.items() if re.fullmatch(pattern, word)), None)


def _usual(figure: str, heading: str) -> Decimal:
    if size := max(filter(None, map(_unit, vocabulary.words(heading))), default=None):
        return size
    if (value := _number(figure)) < 1:
        # A spreadsheet holds a time as a part of a day.
        return Decimal(MINUTES_A_DAY if value < Decimal("0.05") else 60)
    return Decimal(1) / 60 if value % 300 == 0 else Decimal(1)


def _number(figure: str) -> Decimal:
    return Decimal(figure.replace(",", "."))
