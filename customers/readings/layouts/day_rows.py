"""A row for each day, with its 46 to 50 values across the page."""

import numpy as np
from numpy.typing import NDArray

from customers.files.dates import parse_stamp
from customers.files.grid import Grid
from customers.files.problems import BadFile, Findings, NotRecognised
from customers.readings.batch import PERIOD_SPAN, Batch
from customers.readings.layouts import vocabulary
from customers.readings.layouts.frame import Frame
from customers.readings.layouts.period_headings import Block
from customers.readings.layouts.tabular import Tabular, is_number
from customers.readings.layouts.vocabulary import UNWANTED, Quality
from customers.readings.options import Options
from customers.readings.series import MISSING
from customers.readings.slots import day_number
from customers.words import quoted


class DayRows(Tabular):
    description = "a row for each day"
    by_period = True

    def __init__(
        self, grid: Grid, options: Options, findings: Findings, start: int, headings: list[str], blocks: list[Block]
    ) -> None:
        super().__init__(grid, options, findings, start, headings)
        in_blocks = {column for block in blocks for column in block.columns}
        self.values = self._pair_with_flags(blocks, in_blocks)
        in_blocks |= {column for _, flags in self.values for column in flags}
        others = [index for index in range(len(headings)) if index not in in_blocks]
        self.when_columns = self.date_columns(others)[:1]
        if not self.when_columns:
            raise NotRecognised(grid.name, "it has no column of dates")
        self.find_row_columns(others)
        first = self.values[0][0]
        self.step, self.headed_by_times, self.stated_labels = first.step, first.timed, first.labels
        for block, _ in self.values:
            self.columns[f"{headings[block.columns[0]]} to {headings[block.columns[-1]]}"] = "Readings"
        self._allow_a_long_day()

    def _pair_with_flags(self, blocks: list[Block], in_blocks: set[int]) -> list[tuple[Block, list[int]]]:
        pairs: list[tuple[Block, list[int]]] = []
        for block in blocks:
            if not (pairs and self._holds_flags_only(block, [b.name for b, _ in pairs])):
                between = [column + 1 for column in block.columns]
                interleaved = block.columns[1] == block.columns[0] + 2 and not in_blocks & set(between)
                self.width = max(self.width, between[-1] + 1) if interleaved else self.width
                pairs.append((block, between if interleaved else []))
            else:
                owner = next((i for i in reversed(range(len(pairs))) if not pairs[i][1]), len(pairs) - 1)
                pairs[owner] = (pairs[owner][0], block.columns)
        kinds = [found.channel if (found := vocabulary.quantity(b.name)) else 0 for b, _ in pairs]
        wanted = [kind for kind in kinds if kind != UNWANTED]
        if len(set(wanted)) < len(wanted):
            raise BadFile(
                self.grid.name, "it has two runs of half-hourly values; head them kWh and kVArh to tell them apart"
            )
        return pairs

    def _holds_flags_only(self, block: Block, earlier_names: list[str]) -> bool:
        cells = [cell for column in block.columns[:6] for cell in self.cells(column)[:20]]
        if not cells:
            return block.name in earlier_names or vocabulary.names_flag(block.name)
        return vocabulary.names_flag(block.name) or not any(map(is_number, cells))

    def _allow_a_long_day(self) -> None:
        """The autumn's two extra half hours may run on past the last heading."""
        block, flags = self.values[-1]
        last = max(index for index, heading in enumerate(self.headings) if heading)
        if len(self.values) == 1 and not flags and block.columns[-1] == last and len(block.columns) == 48:
            extra = [last + 1, last + 2]
            if sum(len(self.cells(index)) > 0 for index in extra) != 1:
                block.columns += extra
                self.width = max(self.width, last + 3)

    def _label(self, *cells: str) -> int:
        if not cells[0]:
            raise ValueError("the date is missing")
        day, time = parse_stamp(cells[0], self.month_first)
        if time and time.minutes > self.step:
            raise ValueError(f"{quoted(cells[0])} is not the start of a day")
        return day_number(day) * PERIOD_SPAN

    def _readings(self, frame: Frame, meter: NDArray[np.int32], label: NDArray[np.int32]) -> Batch:
        whole_day = self.qualities(frame, self.flag_column)
        runs = []
        for block, flags in self.values:
            channel, wh_each = self.quantities(frame, block.name)
            wanted = channel != UNWANTED
            wh = np.column_stack([frame.watt_hours(column, wh_each, wanted) for column in block.columns])
            quality = np.repeat(whole_day[:, None], len(block.columns), axis=1)
            for period, column in enumerate(flags[: len(block.columns)]):
                quality[:, period] = self.qualities(frame, column)
            present = (wh != MISSING) & (quality != Quality.ABSENT) & wanted[:, None]
            runs.append((channel, wh, quality == Quality.ESTIMATED, present))
        parts = []
        for channel, wh, estimated, present in runs:
            present &= frame.live[:, None]
            each = present.sum(axis=1)
            labels = label[:, None] + np.arange(wh.shape[1], dtype=np.int32)
            parts.append(
                Batch(
                    meter.repeat(each),
                    labels[present],
                    channel.repeat(each),
                    wh[present],
                    estimated[present],
                    frame.row.repeat(each),
                )
            )
        return Batch.joined(parts)
