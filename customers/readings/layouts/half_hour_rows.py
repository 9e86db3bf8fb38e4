"""A row for each half hour: a column for each channel, or a channel column and a value column."""

import re
from math import gcd

import numpy as np
from numpy.typing import NDArray

from customers.files.cells import key
from customers.files.dates import Time, parse_stamp, parse_time
from customers.files.grid import Grid
from customers.files.problems import BadFile, Findings, NotRecognised
from customers.readings.batch import MINUTES_A_DAY, PERIOD_SPAN, Batch
from customers.readings.layouts import vocabulary
from customers.readings.layouts.frame import Frame
from customers.readings.layouts.tabular import CUMULATIVE, Tabular, is_date, is_number, parses
from customers.readings.layouts.vocabulary import UNWANTED, Quality
from customers.readings.options import Labels, Options
from customers.readings.series import MISSING, Channel
from customers.readings.slots import day_number
from customers.words import quoted, series

_PERIOD = re.compile(r"(settlement|hh)?(period|sp|hh|halfhour|interval|slot)(no|number|id|index)?")
_VALUE_WORDS = {"value", "values", "val", "reading", "read", "quantity", "volume", "amount", "demand"}
_RANGE = re.compile(r"(\d\d?:\d\d) ?(?:-|to|\u2013) ?\d\d?:\d\d")


class HalfHourRows(Tabular):
    description = "a row for each half hour"

    def __init__(self, grid: Grid, options: Options, findings: Findings, start: int, headings: list[str]) -> None:
        super().__init__(grid, options, findings, start, headings)
        self._find_times()
        self.find_row_columns(range(len(headings)))
        self.value_columns = self._find_values()

    def _find_times(self) -> None:
        everything = range(len(self.headings))
        dates = self._starts_first(self.date_columns(everything))
        if not dates:
            raise NotRecognised(self.grid.name, "it has no column of dates")
        rest = [index for index in everything if index not in dates]
        stamps = [index for index in dates if len({time.minutes for time in self._times(index)}) > 1]
        times = self._starts_first([index for index in rest if self._holds_times(index)])
        periods = [index for index in rest if _PERIOD.fullmatch(key(self.headings[index]))]
        if stamps or not (times or periods):
            self.when_columns = (stamps or dates)[:1]
            if not self._times(self.when_columns[0]) and self.mostly(self.when_columns[0], is_date):
                raise NotRecognised(self.grid.name, "it has dates but no times, so it is not half-hourly data")
        else:
            self.when_columns = [dates[0], (times or periods)[0]]
            self.by_period = not times
        if not self.by_period:
            self._examine_times()

    def _examine_times(self) -> None:
        last = self.when_columns[-1]
        self.stated_labels = (
            Labels.START if self.mostly(last, _RANGE.fullmatch) else vocabulary.stated_labels(self.headings[last])
        )
        seen = self._times(last)
        self.has_offsets = 2 * sum(time.offset is not None for time in seen) > len(seen)
        minutes = {time.minutes for time in seen}
        for step in (5, 10, 15):
            off_the_half_hour = [m for m in minutes if m % 30 and gcd(m, 30) == step]
            if len(off_the_half_hour) >= max(2, len(minutes) // 5):
                self.step = step
                break

    def _starts_first(self, indexes: list[int]) -> list[int]:
        """Of several time columns, prefer a start to an end, and UTC to anything else."""
        return sorted(
            indexes,
            key=lambda i: (
                vocabulary.stated_labels(self.headings[i]) is Labels.END,
                "utc" not in key(self.headings[i]),
            ),
        )

    def _holds_times(self, index: int) -> bool:
        named = "time" in self.headings[index].lower()
        return self.mostly(index, lambda cell: (named or ":" in cell) and parses(_time, cell))

    def _times(self, index: int) -> list[Time]:
        found = []
        for cell in self.cells(index):
            if is_date(cell):
                found.append(parse_stamp(cell, month_first=not parses(parse_stamp, cell))[1])
            elif parses(_time, cell):
                found.append(_time(cell))
        return [time for time in found if time]

    def _find_values(self) -> dict[int, int | None]:
        """Each column of readings, with the column of its flags."""
        taken = {self.mpan_column, self.serial_column, self.flag_column, *self.when_columns, *self.kind_columns}
        free = [i for i, heading in enumerate(self.headings) if i not in taken and heading]
        flags = [i for i in free if self._holds_flags(i)]
        free = [i for i in free if i not in flags]
        numeric = [i for i in free if self.mostly(i, is_number) or not self.cells(i)]
        found = self._named_values(numeric) or self._named_values(free)
        if not found:
            if any(vocabulary.says_cumulative(self.headings[i]) for i in numeric):
                raise BadFile(self.grid.name, CUMULATIVE)
            raise NotRecognised(self.grid.name, "it has no column of import readings, such as one headed kWh")
        for index in found:
            self.use([index], "Readings")
        if not flags or self.flag_column is None:
            return dict.fromkeys(found, self.flag_column)
        flags.append(self.flag_column)
        return {index: index + 1 if index + 1 in flags else self.flag_column for index in found}

    def _named_values(self, among: list[int]) -> list[int]:
        by_channel: dict[int, list[int]] = {}
        generic = []
        for index in among:
            heading = self.headings[index]
            found = vocabulary.quantity(heading)
            if vocabulary.says_cumulative(heading) or (found and found.channel == UNWANTED):
                continue
            if found:
                by_channel.setdefault(found.channel, []).append(index)
            elif vocabulary.words(heading) & _VALUE_WORDS:
                generic.append(index)
        if generic:
            by_channel.setdefault(Channel.ACTIVE_IMPORT, generic)
        return sorted(self._only(indexes) for indexes in by_channel.values())

    def _only(self, rivals: list[int]) -> int:
        def lesser(index: int) -> bool:
            found = vocabulary.quantity(self.headings[index])
            return bool(found and found.is_power) or "total" in self.headings[index].lower()

        best = [index for index in rivals if not lesser(index)] or rivals
        if len(best) > 1:
            names = series(quoted(self.headings[index]) for index in best)
            raise BadFile(self.grid.name, f"the columns {names} measure the same thing; keep only one")
        return best[0]

    def _label(self, *cells: str) -> int:
        if not cells[0]:
            raise ValueError("the date is missing")
        day, time = parse_stamp(cells[0], self.month_first)
        if self.by_period:
            if not (match := re.fullmatch(r"(?:[A-Za-z]{1,6} ?)?([0-9]{1,2})(?:[.,]0+)?", cells[1])) or not (
                1 <= int(match[1]) <= 50
            ):
                raise ValueError(f"the period {quoted(cells[1])} is not from 1 to 50")
            return day_number(day) * PERIOD_SPAN + int(match[1]) - 1
        if len(cells) > 1:
            try:
                time = _time(cells[1])
            except ValueError as error:
                raise ValueError(f"{quoted(cells[1])} {error}") from None
        # A spreadsheet shows midnight as a bare date.
        minutes, offset = time or Time(0)
        if minutes % self.step:
            raise ValueError(f"{quoted(' '.join(cells))} is not on the half hour")
        if (offset is not None) != self.has_offsets:
            raise ValueError("some of the file's times give a UTC offset and others do not")
        return day_number(day) * MINUTES_A_DAY + minutes - (offset or 0)

    def _readings(self, frame: Frame, meter: NDArray[np.int32], label: NDArray[np.int32]) -> Batch:
        parts = []
        for index, flag_column in self.value_columns.items():
            channel, wh_each = self.quantities(frame, self.headings[index])
            wh = frame.watt_hours(index, wh_each, channel != UNWANTED)
            quality = self.qualities(frame, flag_column)
            wh[quality == Quality.ABSENT] = MISSING
            parts.append(Batch(meter, label, channel, wh, quality == Quality.ESTIMATED, frame.row))
        for part in parts:
            # A bad row still shows where its series begins, so its time is kept.
            part.wh[~frame.live] = MISSING
        return Batch.joined([p.where((meter >= 0) & (label >= 0) & (p.channel != UNWANTED)) for p in parts])


def _time(cell: str) -> Time:
    return parse_time(match[1] if (match := _RANGE.fullmatch(cell)) else cell)
