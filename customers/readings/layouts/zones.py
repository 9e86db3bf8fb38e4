"""What a table says about its time zone, in its headings, its title, its footer or a column."""

import re
from collections.abc import Sequence

from customers.readings.layouts.sample import Sample
from customers.readings.options import TimeBasis

_ZONE_HEADING = re.compile(r"time[ _]?(zone|basis)|tz|(utc|gmt|tz)?[ _]?offset|gmt\W+bst|bst\W+gmt", re.IGNORECASE)
_AN_HOUR_AHEAD = re.compile(r"(utc|gmt)? ?\+?(0?1(:?00)?|60)", re.IGNORECASE)
#: When a report was made says nothing of its readings.
_WHEN_MADE = re.compile(r"\b(generated|created|printed|run|downloaded|exported|produced)\b.{0,40}?\d:\d\d\S* ?\S*")
_SUMMER_TIME = r"(daylight|dst|bst|british summer)"
_DENIED = re.compile(
    rf"\b(no|not|without|excluding)\b[a-z ]{{0,15}}\b{_SUMMER_TIME}\b"
    rf"|\b{_SUMMER_TIME}\b[a-z ]{{0,25}}[:=?, ]+(no|off|false|not (applied|adjusted))\W*$",
    re.MULTILINE,
)
_CLOCK = re.compile(
    r"daylight sav|\b(bst|dst|local|clock|uk|summer) time\b|\bbst\b|europe/london|\((local|clock)\)"
    r"|\b(utc|gmt) ?\+ ?0?1\b"
)


def said_in(text: str) -> TimeBasis | None:
    text = _WHEN_MADE.sub("", _spaced(text))
    if _DENIED.search(text):
        return TimeBasis.UTC
    if _CLOCK.search(text):
        return TimeBasis.CLOCK
    return TimeBasis.UTC if re.search(r"\b(utc|gmt)\b", text) else None


def of_heading(heading: str) -> TimeBasis | None:
    """For a column of dates or times, where the one word "local" is enough."""
    return TimeBasis.CLOCK if re.search(r"\b(local|clock)\b|localtime", _spaced(heading)) else said_in(heading)


def stated(sample: Sample, when: Sequence[int], among: Sequence[int], footer: Sequence[str]) -> TimeBasis | None:
    """The headings of the times themselves count most, then a column of zones, then the title and footer."""
    headed = {of_heading(sample.headings[index]) for index in when}
    zones = {cell for i in among if _ZONE_HEADING.fullmatch(sample.headings[i]) for cell in sample.cells(i)}
    if TimeBasis.CLOCK in headed:
        return TimeBasis.CLOCK
    if TimeBasis.UTC in headed:
        return TimeBasis.UTC
    # A column that opens with GMT may turn to BST further down, so only a sign of summer time counts.
    if any(_AN_HOUR_AHEAD.fullmatch(cell) or said_in(cell) is TimeBasis.CLOCK for cell in zones):
        return TimeBasis.CLOCK
    lines = [" ".join(filter(None, row)) for row in sample.title]
    return said_in("\n".join([*lines, *footer, *(cell for cell in zones if cell.upper() == "UTC")]))


def _spaced(text: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=UTC|GMT)(?=[A-Z][a-z])|_", " ", text).lower()
