"""A row for each half hour: a column for each channel, or a channel column and a value column."""

import re
from collections.abc import Callable
from math import gcd

import numpy as np
from numpy.typing import NDArray

from customers.common.words import quoted
from customers.files.cells import key
from customers.files.dates import Time, is_span, parse_stamp
from customers.files.grid import HEAD_ROWS, Grid
from customers.files.problems import NOT_USED, Findings, NotRecognised
from customers.readings.batch import MINUTES_A_DAY, PERIOD_SPAN, Batch
from customers.readings.layouts import period_lengths, period_numbers, vocabulary, zones
from customers.readings.layouts.frame import Frame
from customers.readings.layouts.sample import Sample, is_date, parses
from customers.readings.layouts.tabular import Tabular
from customers.readings.layouts.times_of_day import RANGE, time_of_day
from customers.readings.layouts.value_columns import find_value_columns
from customers.readings.layouts.vocabulary import UNWANTED, Quality
from customers.readings.meters import NOBODY
from customers.readings.options import Labels, Meaning, Options, TimeBasis
from customers.readings.series import MISSING
from customers.readings.slots import day_number

_PERIOD = re.compile(
    r"(settlement|sett|hh|halfhour|halfhourly|utc|time|read|reading)*(period|sp|hh|halfhour|interval|slot)(no|num|number|id|index)?"
)


class HalfHourRows(Tabular):
    description = "a row for each half hour"
    #: The minutes by which each time falls short of its period's end, as 00:29 does.
    _short_by = 0
    _first_period = 1
    #: Where the table says how long each row's period is, this makes a bad row of any that is not `step`.
    _check_lengths: Callable[[Frame], object] | None = None

    def __init__(self, grid: Grid, options: Options, findings: Findings, sample: Sample) -> None:
        super().__init__(grid, options, findings, sample)
        self._find_times()
        lengths = self._find_lengths()
        everything = [index for index in range(len(self.headings)) if index not in lengths]
        # Named first, so that the columns are listed in the file's order.
        self.use([index for index, heading in enumerate(self.headings) if heading or sample.cells(index)], NOT_USED)
        self.find_row_columns(everything)
        self.use(lengths, "End or length of the period")
        free = [index for index in everything if index not in {*self.when_columns, *self.row_columns.taken}]
        self.values = find_value_columns(grid.name, sample, free, self.row_columns, "")
        self._measures.side_by_side = len({vocabulary.quantity(column.measure) for column in self.values}) > 1
        self.use(self.row_columns.flags, NOT_USED)
        self.stated_basis = self.stated_basis or self._basis_beside_utc()
        for column in self.values:
            self.use([column.at], self.meaning_of(column.measure))
            self.use([column.flag, *column.other_flags], Meaning.QUALITY_FLAG.label)
        used = {column.at for column in self.values}
        self._watch([index for index in free if index not in used], [column.measure for column in self.values])
        if self.by_period:
            self._first_period = period_numbers.first_number(grid, sample, *self.when_columns)

    def _find_times(self) -> None:
        everything = self.sample.said_to_be(None, range(len(self.headings)))
        dates = self._starts_first(self.sample.date_columns(everything))
        if not dates:
            raise NotRecognised(self.grid.name, "it has no column of dates")
        rest = [index for index in everything if index not in dates]
        stamps = [index for index in dates if len({time.minutes for time in self._times(index)}) > 1]
        periods = [index for index in rest if self._holds_periods(index)]
        times = self._starts_first([index for index in rest if index not in periods and self._holds_times(index)])
        if stamps or not (times or periods):
            self.when_columns = (stamps or dates)[:1]
            if not self._times(self.when_columns[0]) and self._has_many_days(self.when_columns[0]):
                raise NotRecognised(self.grid.name, "it has dates but no times, so it is not half-hourly data")
        else:
            # A date goes with the time that is in its own zone.
            zone = zones.of_heading(self.headings[dates[0]])
            times.sort(key=lambda index: zones.of_heading(self.headings[index]) is not zone)
            self.when_columns = [dates[0], (times or periods)[0]]
            self.by_period = not times
        if not self.by_period:
            self._examine_times()

    def _find_lengths(self) -> list[int]:
        """The columns that give each period's end or length."""
        found = period_lengths.find(self.sample, self.when_columns, self.by_period)
        if not found or (usual := found.usual(self.sample)) is None:
            return []
        if usual <= 0:
            if usual == 0 and found.has_ends:
                # Each row's time is the same as its end.
                self.stated_labels = self.stated_labels or Labels.END
            return []
        period_lengths.refuse_other_periods(self.grid.name, self.sample.names[found.columns[-1]], usual)
        if not self.by_period:
            self.step = usual
            self.stated_labels = Labels.START if found.has_ends else self.stated_labels
        self._check_lengths = found.check(self._stamp, self.step)
        return found.own

    def _basis_beside_utc(self) -> TimeBasis | None:
        """Times that are given beside the same times in UTC are on the clock."""
        own, headings = self.when_columns[-1], self.headings
        for index, heading in enumerate(headings):
            same_end = vocabulary.stated_labels(heading) is vocabulary.stated_labels(headings[own])
            if not self.by_period and same_end and zones.of_heading(heading) is TimeBasis.UTC:
                pairs = zip(self._times(own), self._times(index), strict=False)
                if any((mine.minutes - utc.minutes) % MINUTES_A_DAY == 60 for mine, utc in pairs):
                    return TimeBasis.CLOCK
        return None

    def _has_many_days(self, index: int) -> bool:
        """Or one day only, unless so many points share it that the opening rows might all be midnight's."""
        one_day = len(set(self.sample.cells(index))) == 1 and len(self.grid.head) == HEAD_ROWS
        return self.sample.mostly(index, is_date) and not one_day

    def _examine_times(self) -> None:
        last = self.when_columns[-1]
        self.stated_labels = (
            Labels.START
            if self.sample.mostly(last, lambda cell: RANGE.fullmatch(cell) or is_span(cell))
            else vocabulary.stated_labels(self.headings[last])
        )
        seen = self._times(last)
        self.has_offsets = 2 * sum(time.offset is not None for time in seen) > len(seen)
        minutes = {time.minutes for time in seen}
        if minutes and all(m % 30 == 29 for m in minutes):
            self.stated_labels, self._short_by = Labels.END, 1
        for step in (5, 10, 15):
            off_the_half_hour = [m for m in minutes if m % 30 and gcd(m, 30) == step]
            if len(off_the_half_hour) >= max(2, len(minutes) // 5):
                self.step = step
                break

    def _starts_first(self, indexes: list[int]) -> list[int]:
        """Of several time columns, prefer a start to an end, then UTC, then times with offsets."""
        return sorted(
            indexes,
            key=lambda i: (
                vocabulary.stated_labels(self.headings[i]) is Labels.END,
                "utc" not in key(self.headings[i]) and zones.of_heading(self.headings[i]) is not TimeBasis.UTC,
                all(time.offset is None for time in self._times(i)[:1]),
            ),
        )

    def _holds_periods(self, index: int) -> bool:
        heading, cells = key(self.headings[index]), set(self.sample.cells(index))
        numbers = {int(cell) for cell in cells if re.fullmatch(r"[0-9]{1,4}", cell)}
        if _PERIOD.fullmatch(heading):
            is_a_length = numbers == {30} and len(self.sample.rows) > 1 and len(cells) == 1
            return not is_a_length and not self._holds_times(index)
        return "time" in heading and bool(numbers - {0, 30}) and max(numbers) <= 50

    def _holds_times(self, index: int) -> bool:
        """Bare numbers such as 30 and 100 count only under a heading that says so."""
        named = "time" in self.headings[index].lower() and not _PERIOD.fullmatch(key(self.headings[index]))
        return self.sample.mostly(index, lambda cell: (named or ":" in cell) and parses(time_of_day, cell))

    def _times(self, index: int) -> list[Time]:
        found = []
        for cell in self.sample.cells(index):
            if is_date(cell):
                found.append(parse_stamp(cell, month_first=not parses(parse_stamp, cell))[1])
            elif parses(time_of_day, cell):
                found.append(time_of_day(cell))
        return [time for time in found if time]

    def _label(self, *cells: str) -> int:
        day, time = self._stamp(cells[0])
        if self.by_period:
            first, period = self._first_period, period_numbers.number_in(cells[1])
            if period is None or not first <= period < first + 50:
                raise ValueError(f"the period {quoted(cells[1])} is not from {first} to {first + 49}")
            return day_number(day) * PERIOD_SPAN + period - first
        if len(cells) > 1:
            try:
                time = time_of_day(cells[1])
            except ValueError as error:
                raise ValueError(f"{quoted(cells[1])} {error}") from None
        # A spreadsheet shows midnight as a bare date.
        minutes, offset = time or Time(0)
        minutes += self._short_by
        if minutes % self.step:
            raise ValueError(f"{quoted(' '.join(cells))} is not on the half hour")
        if (offset is not None) != self.has_offsets:
            raise ValueError("some of the file's times give a UTC offset and others do not")
        return day_number(day) * MINUTES_A_DAY + minutes - (offset or 0)

    def _readings(self, frame: Frame, label: NDArray[np.int32], titles: dict[int, str]) -> Batch:
        if self._check_lengths:
            self._check_lengths(frame)
        of_rows = None if self.values[0].mpan else self.meters_of(frame, titles)
        parts = []
        for column in self.values:
            meter = np.full(len(frame), self.meter_named(column.mpan), np.int32) if of_rows is None else of_rows
            channel, wh_each = self.quantities(frame, column.measure)
            wanted = (channel != UNWANTED) & (meter != NOBODY) & (label >= 0)
            wh = frame.watt_hours(column.at, wh_each, wanted)
            frame.check_joined_units(column.at, channel, wh_each)
            # The flag of a blank can say anything.
            quality = self._worst_quality(frame, [column.flag, *column.other_flags], wanted & (wh != MISSING))
            wh[quality == Quality.ABSENT] = MISSING
            flagged = (quality == Quality.ESTIMATED) | self._measures.estimates(frame, column.measure)
            parts.append((Batch(meter, label, channel, wh, frame.is_estimate(column.at, flagged), frame.row), wanted))
        for part, _ in parts:
            # A bad row still shows where its series begins, so its time is kept.
            part.wh[~frame.live] = MISSING
        return Batch.joined([part.where(wanted) for part, wanted in parts])
