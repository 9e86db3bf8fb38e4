"""When a schedule starts and which GSP group it is for, from its title."""

import re
from datetime import date

from customers.common.words import day, quoted
from customers.files.dates import parse_date
from transition.charges.schedules.cells import Fault, Rows, cell

_START = re.compile(
    r"\b(?:effective|from|between)\W+(?:the )?"
    r"(?:(?P<numeric>\d{1,4}[/.-]\d{1,2}[/.-]\d{2,4})|(?:(?P<day>\d{1,2})(?:st|nd|rd|th)?\W*)?"
    r"(?P<month>jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W+(?P<year>\d{4}))",
    re.IGNORECASE,
)
_LETTER = r"([A-HJ-NP])(?![A-Za-z0-9])"
_CODES = [
    re.compile(rf"(?i:GSP|Group|Area)[ _-]*{_LETTER}"),
    re.compile(rf"_{_LETTER}"),
    re.compile(rf"(?:\bin |\(){_LETTER}"),
]
#: The DNOs' areas and trading names. A name that holds another comes before it.
_AREAS = {
    "_J": r"south ?east",
    "_L": r"south ?west",
    "_K": r"south wales",
    "_D": r"manweb|merseyside|north wales",
    "_P": r"hydro|shepd|north(ern)? (of )?scotland",
    "_N": r"\bsp distribution|south(ern)? (of )?scotland",
    "_B": r"east midlands",
    "_E": r"midlands",
    "_M": r"yorkshire",
    "_G": r"north ?west",
    "_F": r"north ?east",
    "_C": r"london",
    "_H": r"southern",
    "_A": r"eastern",
}


def read_title(rows: Rows) -> tuple[str, date]:
    for number, row in enumerate(rows[:6], 1):
        for text in (cell(row, column) for column in range(len(row))):
            if found := _START.search(text):
                return text, _start(found, number)
    raise Fault(2, "Title", "it does not say when the charges start, as in 'Effective from 1 April 2026'")


def _start(found: re.Match[str], row: int) -> date:
    try:
        start = parse_date(found["numeric"] or f"{found['day'] or 1} {found['month']} {found['year']}")
    except ValueError:
        raise Fault(row, "Title", f"{quoted(found[0])} does not give a date") from None
    if start.day != 1:
        raise Fault(row, "Title", f"the charges start on {day(start)}, and Part4 reads only those that start a month")
    return start


def group_by_code(text: str) -> str | None:
    return next((f"_{found[1]}" for pattern in _CODES if (found := pattern.search(text))), None)


def group_by_area(text: str) -> str | None:
    words = re.sub(r"[\W_]+", " ", text.lower())
    return next((group for group, pattern in _AREAS.items() if re.search(pattern, words)), None)
