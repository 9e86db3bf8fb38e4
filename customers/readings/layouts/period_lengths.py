"""How long each row's period is, in a table that gives its end or its length as well as its start."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from functools import partial
from typing import NamedTuple

from customers.common.words import quoted
from customers.files.cells import is_blank, key
from customers.files.dates import Time, is_span, parse_stamp
from customers.files.problems import BadFile
from customers.readings import clock_changes
from customers.readings.batch import MINUTES_A_DAY
from customers.readings.layouts import durations, terms, vocabulary, zones
from customers.readings.layouts.frame import Frame
from customers.readings.layouts.lookup import Lookup
from customers.readings.layouts.sample import Sample, is_date, parses
from customers.readings.layouts.times_of_day import RANGE, time_of_day
from customers.readings.options import Labels
from customers.readings.slots import day_number

#: The periods that make up a half hour, in minutes.
STEPS = (5, 10, 15, 30)
_Stamp = Callable[[str], tuple[date, Time | None]]
_Moment = tuple[date | None, Time]
_SPAN_ENDS = re.compile(r"(?i) ?(?:(?<= )-(?= )|(?<=^\d\d:\d\d)-|(?<=^\d:\d\d)-|(?<=[ \d])to|\u2013) ?")


class PeriodLengths(NamedTuple):
    #: The columns that are read, and those of them that give the end or the length.
    columns: list[int]
    own: list[int]
    #: From a way to read dates and a row's cells: the minutes that it may last, likeliest first. Empty if not given.
    measure: Callable[..., Sequence[int]]
    #: Whether it rests on an end, which shows that the row's other time is its start.
    has_ends: bool = True

    def usual(self, sample: Sample) -> int | None:
        """The commonest among the opening rows, whichever way round their dates are."""
        found: Counter[int] = Counter()
        for month_first in (False, True):
            stamp = partial(parse_stamp, month_first=month_first)
            for row in sample.rows:
                with suppress(ValueError, IndexError):
                    found.update(self.measure(stamp, *(row[index] for index in self.columns))[:1])
        return min(found, key=lambda minutes: (-found[minutes], minutes not in STEPS), default=None)

    def check(self, stamp: _Stamp, step: int) -> Callable[[Frame], object]:
        """A function that makes a bad row of each whose period is not `step` minutes long."""

        def fits(*cells: str) -> bool:
            if (lengths := self.measure(stamp, *cells)) and step not in lengths:
                length = (
                    f"is {durations.in_words(lengths[0])} long" if lengths[0] > 0 else "does not end after it starts"
                )
                raise ValueError(f"its period {length}, and the file's are {durations.in_words(step)} long")
            return True

        def check(frame: Frame) -> None:
            if faults := frame.look_up(self.columns, lookup)[1]:
                frame.fail(faults.mask, self.columns[-1], faults.cause)

        lookup = Lookup(fits, False)
        return check


def refuse_other_periods(file: str, heading: str, minutes: int) -> None:
    if minutes not in STEPS:
        cause = f"{quoted(heading)} shows that its periods are {durations.in_words(minutes)} long"
        raise BadFile(file, f"{cause}; export half-hourly data")


def find(sample: Sample, when: list[int], by_period: bool) -> PeriodLengths | None:
    """`when` is the column of times, or a column of dates and one of times or of period numbers."""
    free = [index for index in sample.said_to_be(None, range(len(sample.headings))) if index not in when]
    if not by_period and sample.mostly(when[-1], _is_a_span):
        return PeriodLengths(when, [], _of_span)
    if not by_period and (ends := _end_columns(sample, when, free)):
        same_zone = len({zones.of_heading(sample.headings[index]) for index in (when[-1], ends[-1])}) == 1
        return PeriodLengths([*when, *ends], ends, partial(_to_end, len(when), same_zone))
    for index in free:
        if _holds_lengths(sample, index):
            return PeriodLengths([index], [index], partial(_of_length, sample.headings[index]), has_ends=False)
    return None


def _end_columns(sample: Sample, when: list[int], free: list[int]) -> list[int]:
    """A date and time, a time, or a column of each. An end that many rows share is a bill's, and not a period's."""
    headings, zone = sample.headings, zones.of_heading(sample.headings[when[-1]])
    if vocabulary.stated_labels(headings[when[-1]]) is Labels.END:
        return []
    named = [
        index
        for index in sorted(free, key=lambda index: zones.of_heading(headings[index]) is not zone)
        if vocabulary.stated_labels(headings[index]) is Labels.END
        and sample.may_date_readings(index)
        and not vocabulary.words(headings[index]) & (terms.LONGER_THAN_A_DAY | terms.UNITS | terms.REGISTER)
    ]
    dates = [index for index in named if index in sample.date_columns([index]) and sample.mostly(index, is_date)]
    times = [i for i in named if i not in dates and sample.mostly(i, partial(_is_a_time, headings[i]))]
    stamps = [index for index in dates if sample.mostly(index, lambda cell: ":" in cell)]
    for ends in filter(None, (stamps[:1], dates[:1] + times[:1], times[:1])):
        if 2 * _distinct(sample, ends) > _distinct(sample, when):
            return ends
    return []


def _is_a_time(heading: str, cell: str) -> bool:
    return (":" in cell or "time" in heading.lower()) and parses(time_of_day, cell)


def _distinct(sample: Sample, columns: list[int]) -> int:
    return len({tuple(row[index] for index in columns) for row in sample.rows if len(row) > max(columns)})


def _holds_lengths(sample: Sample, index: int) -> bool:
    """Under a bare "Interval" or "Period", one value all the way down is a length, and several number the periods."""
    heading, cells = sample.headings[index], sample.cells(index)
    is_bare = key(heading) in ("interval", "period") and len(cells) > 2 and len(set(cells)) == 1
    if is_bare and cells[0].isdigit() and int(cells[0]) < 51 and int(cells[0]) != 30:
        return False
    is_read = partial(parses, partial(durations.minutes_in, heading=heading))
    return (is_bare or durations.heads_lengths(heading)) and sample.mostly(index, is_read)


def _of_length(heading: str, _: _Stamp, cell: str) -> list[int]:
    return [] if is_blank(cell) else [durations.minutes_in(cell, heading)]


def _is_a_span(cell: str) -> bool:
    return bool(RANGE.fullmatch(cell)) or is_span(cell)


def _of_span(stamp: _Stamp, *cells: str) -> list[int]:
    if not _is_a_span(cells[-1]):
        return []
    *start, end = _SPAN_ENDS.split(cells[-1])
    return _to_end(len(cells), True, stamp, *cells[:-1], start[-1], end) if start else []


def _to_end(start_cells: int, same_zone: bool, stamp: _Stamp, *cells: str) -> list[int]:
    if any(map(is_blank, cells[start_cells:])):
        return []
    (first_day, start), (last_day, end) = (_moment(stamp, part) for part in (cells[:start_cells], cells[start_cells:]))
    has_offsets = start.offset is not None and end.offset is not None
    minutes = end.minutes - start.minutes - ((end.offset or 0) - (start.offset or 0) if has_offsets else 0)
    if first_day and last_day and (last_day != first_day or end.minutes):
        minutes += (last_day - first_day).days * MINUTES_A_DAY
    else:
        # A day's last period may end at 00:00 under its own date.
        minutes %= MINUTES_A_DAY
    # An end may be the period's last minute, as 00:29 is.
    minutes += minutes % 5 == 4
    is_change_night = first_day and clock_changes.changes()[day_number(first_day)] and start.minutes <= 120
    if has_offsets or (same_zone and not is_change_night):
        return [minutes]
    # The clock has moved by an hour between the two, or only one of them is on it.
    hour_apart = [minutes - 60, minutes + 60, minutes + 60 - MINUTES_A_DAY]
    return sorted([minutes, *hour_apart], key=lambda length: length not in STEPS)


def _moment(stamp: _Stamp, cells: Sequence[str]) -> _Moment:
    if len(cells) == 1 and not is_date(cells[0]) and parses(time_of_day, cells[0]):
        return None, time_of_day(cells[0])
    day, time = stamp(cells[0])
    if len(cells) > 1 and not parses(time_of_day, cells[1]):
        raise ValueError(f"{quoted(cells[1])} does not hold a time such as 13:30")
    return day, time_of_day(cells[1]) if len(cells) > 1 else time or Time(0)
