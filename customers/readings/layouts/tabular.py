"""What the day-row and half-hour-row layouts share: the point, channel and flag columns."""

import re
from abc import abstractmethod
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from customers.files.cells import Decimals, is_blank, parse_number
from customers.files.dates import parse_stamp, shows_month_first
from customers.files.grid import Grid
from customers.files.problems import BadFile, Findings
from customers.mpan import is_mpan, parse_mpan
from customers.readings.batch import Batch
from customers.readings.layouts import vocabulary
from customers.readings.layouts.base import Layout
from customers.readings.layouts.frame import Frame
from customers.readings.layouts.vocabulary import UNWANTED, Quality, Quantity
from customers.readings.options import Options
from customers.readings.series import Channel
from customers.words import quoted

_SUMMARY = re.compile(r"#|(grand |sub ?|daily )?(totals?|sum|average|mean|max(imum)?|min(imum)?)\b", re.IGNORECASE)
_NOT_THE_READING_DATE = {"created", "updated", "modified", "received", "run", "loaded", "report", "installed"}
CUMULATIVE = "it holds cumulative register readings; export the consumption in each half hour instead"


def parses(parse: Callable[[str], object], cell: str) -> bool:
    try:
        parse(cell)
    except ValueError:
        return False
    return True


def is_number(cell: str) -> bool:
    return parses(parse_number, cell) or parses(lambda text: parse_number(text, Decimals.COMMA), cell)


def is_date(cell: str) -> bool:
    return parses(parse_stamp, cell) or parses(lambda text: parse_stamp(text, month_first=True), cell)


class Tabular(Layout):
    def __init__(self, grid: Grid, options: Options, findings: Findings, start: int, headings: list[str]) -> None:
        """`start` is how many rows come before the first row of data."""
        super().__init__(grid, options, findings)
        self.start, self.headings = start, headings
        self.sample = [row for row in grid.head[start:] if sum(map(bool, row)) > 1 and row != headings]
        self.title = [cell for row in grid.head[:start] if row != headings for cell in row if cell]
        self.mpan_column: int | None = None
        self.serial_column: int | None = None
        self.kind_columns: list[int] = []
        self.flag_column: int | None = None
        self.when_columns: list[int] = []
        self.width = len(headings)

    @abstractmethod
    def _label(self, *cells: str) -> int:
        """The label that the `when_columns` give."""

    @abstractmethod
    def _readings(self, frame: Frame, meter: NDArray[np.int32], label: NDArray[np.int32]) -> Batch: ...

    def batches(self) -> Iterator[Batch]:
        first_row = 1
        for cells in self.grid.frames(self.width + 1):
            skipped = max(self.start + 1 - first_row, 0)
            frame = Frame(cells.slice(skipped), first_row + skipped, self.grid, self.headings, self.findings)
            first_row += cells.height
            if frame.cells.height:
                label = self._labels(frame)
                self._refuse_extra_cells(frame)
                yield self._readings(frame, self._meters(frame), label)

    # Telling the columns apart.

    def cells(self, index: int) -> list[str]:
        return [row[index] for row in self.sample if index < len(row) and not is_blank(row[index])]

    def mostly(self, index: int, test: Callable[[str], object]) -> bool:
        cells = self.cells(index)[:40]
        return 2 * sum(1 for cell in cells if test(cell)) >= len(cells) > 0

    def date_columns(self, among: Collection[int]) -> list[int]:
        """Those that hold dates. Bare numbers count only under a heading that says so."""

        def holds_dates(index: int) -> bool:
            heading = self.headings[index]
            if vocabulary.words(heading) & _NOT_THE_READING_DATE:
                return False
            if re.search(r"date|day|time|start|end", heading, re.IGNORECASE):
                return self.mostly(index, is_date)
            return self.mostly(index, lambda cell: is_date(cell) and not is_number(cell))

        found = [index for index in among if holds_dates(index)]
        return found or [i for i in among if re.search(r"date|timestamp", self.headings[i], re.IGNORECASE)][:1]

    def find_row_columns(self, among: Sequence[int]) -> None:
        """Find the columns that say whose a row is, what it measures and how good it is."""
        named = [i for i in among if vocabulary.names_mpan(self.headings[i])]
        holding = [i for i in among if self.mostly(i, is_mpan)]
        self.mpan_column = next(iter([i for i in named if i in holding] or holding or named), None)
        for index in among:
            heading = self.headings[index]
            if index == self.mpan_column or index in self.when_columns:
                continue
            if vocabulary.names_serial(heading):
                self.serial_column = index
            elif self._holds_channels(index):
                self.kind_columns.append(index)
            elif self.flag_column is None and self._holds_flags(index):
                self.flag_column = index
        self.use(self.when_columns, "Date and time")
        self.use([self.mpan_column], "MPAN")
        self.use([self.serial_column], "Meter")
        self.use(self.kind_columns, "Channel")
        self.use([self.flag_column], "Actual or estimated")
        said = [*self.title, *(self.headings[i] for i in self.when_columns), *self._footer()]
        self.stated_basis = vocabulary.stated_basis("\n".join(said))

    def use(self, indexes: Sequence[int | None], meaning: str) -> None:
        for index in indexes:
            if index is not None:
                self.columns[self.headings[index] or f"Column {index + 1}"] = meaning

    def _holds_channels(self, index: int) -> bool:
        heading = self.headings[index]
        if re.fullmatch(r"channel.*|measurement ?quantity.*|mq", heading, re.IGNORECASE):
            return bool(self.cells(index))
        if vocabulary.may_name_channel(heading):
            return self.mostly(index, vocabulary.quantity)
        codes = r"AI|AE|RI|RE|LAG|LEAD|kWh|kVArh|(re)?active.{0,12}|import|export"
        return self.mostly(index, lambda cell: re.fullmatch(codes, cell, re.IGNORECASE))

    def _holds_flags(self, index: int) -> bool:
        heading = self.headings[index]
        if vocabulary.names_flag(heading):
            is_flag = self.mostly(index, lambda cell: vocabulary.is_quality(cell, heading))
            return is_flag or not (self.mostly(index, is_number) or vocabulary.quantity(heading))
        return self.mostly(index, lambda cell: cell.lower() in {"a", "e", "actual", "estimated", "estimate"})

    def _footer(self) -> list[str]:
        lines = self.grid.ending().splitlines()[1:]
        return [line for line in lines if re.search(r"time ?zone|\btimes\b", line, re.IGNORECASE)]

    @cached_property
    def month_first(self) -> bool:
        """Decided from the whole file, which is read an extra time only if its opening leaves doubt."""
        cells = set(self.cells(self.when_columns[0]))
        if all(parses(parse_stamp, c) and parses(lambda t: parse_stamp(t, True), c) for c in cells) and any(
            re.match(r"\d{1,2}[-/.]\d{1,2}[-/.]\d\d", cell) for cell in cells
        ):
            for frame in self.grid.frames(self.when_columns[0] + 1):
                cells |= set(frame.to_series(self.when_columns[0]).drop_nulls().unique())
        if found := shows_month_first(cells):
            self.findings.note(f"{self.grid.name}: its dates are read month first, as some can only be.")
        return found

    # Reading them.

    def _labels(self, frame: Frame) -> NDArray[np.int32]:
        label, faults = frame.lookup(self.when_columns, self._label, np.int32(-1))
        if faults.causes:
            for position in np.flatnonzero(faults.mask)[:100_000].tolist():
                frame.live[position] = not self._is_not_data(frame.texts(position))
            frame.report(faults)
        return label

    def _is_not_data(self, row: list[str]) -> bool:
        """Of a row with no readable date: it is empty, the headings again, a total or prose."""
        filled = [cell for cell in row if cell]
        if not filled or row[: len(self.headings)] == self.headings or any(map(_SUMMARY.match, filled[:4])):
            return True
        when = row[self.when_columns[0]]
        if len(filled) <= 2 and re.search(r"[A-Za-z]{3}", filled[0]) and not is_date(filled[0][:11]):
            return not re.match(r"\d", filled[0])
        return not re.search(r"\d", when) and not any(map(is_number, filled))

    def _refuse_extra_cells(self, frame: Frame) -> None:
        extra = frame.column(self.width)
        if extra.null_count() < len(extra):
            filled = (extra.str.strip_chars().fill_null("") != "").to_numpy()
            frame.fail(filled, None, lambda _: "it has more cells than there are headings")

    def _meters(self, frame: Frame) -> NDArray[np.int32]:
        serial = [] if self.serial_column is None else [self.serial_column]
        if self.mpan_column is not None:
            columns, number = [self.mpan_column, *serial], self.meters.number
        else:
            mpan = self._the_only_point()
            if not serial:
                return np.full(len(frame.row), self.meters.number(mpan), np.int32)
            columns, number = serial, lambda cell: self.meters.number(mpan, cell)  # type: ignore[assignment,misc]
        # Rows that are not data must not be taken for points.
        live = Frame(
            frame.cells.filter(frame.live) if not frame.live.all() else frame.cells,
            0,
            self.grid,
            self.headings,
            self.findings,
        )
        meter = np.full(len(frame.row), -1, np.int32)
        if live.cells.height:
            live.row = frame.row[frame.live]
            meter[frame.live] = live.read(columns, number, np.int32(-1))
        frame.live &= meter >= 0
        return meter

    def _the_only_point(self) -> str:
        titled = {parse_mpan(m) for cell in self.title for m in re.findall(r"\b\d{13}\b", cell) if is_mpan(m)}
        if len(titled) == 1:
            return titled.pop()
        if self.options.mpan:
            return self.options.mpan
        raise BadFile(self.grid.name, "it has no MPAN column; say whose readings they are with --mpan")

    def quantities(self, frame: Frame, heading: str) -> tuple[NDArray[Any], NDArray[Any]]:
        """For the values under a heading: each row's channel, and the Wh in one unit."""

        def measure(*cells: str) -> tuple[int, float]:
            said = [cell for cell in cells if cell]
            found = vocabulary.quantity(" ".join([*said, heading]))
            if said and not all(map(vocabulary.quantity, said)):
                unknown = next(cell for cell in said if not vocabulary.quantity(cell))
                raise ValueError(f"{quoted(unknown)} is not a known channel; use AI, AE, RI or RE")
            if cells and not said and not found:
                raise ValueError("the channel is missing")
            return self._measure(found or Quantity(Channel.ACTIVE_IMPORT))

        if not self.kind_columns:
            channel, wh_each = measure()
            return np.full(len(frame.row), channel, np.int8), np.asarray(wh_each)
        found = frame.read(self.kind_columns, measure, (float(UNWANTED), 0.0))
        return found[:, 0].astype(np.int8), found[:, 1]

    def _measure(self, found: Quantity) -> tuple[int, float]:
        if found.cumulative:
            raise BadFile(self.grid.name, CUMULATIVE)
        if found.is_power and found.channel != UNWANTED:
            self.findings.note(f"{self.grid.name}: its values are mean power, and are converted to energy.")
            return found.channel, found.wh_each * self.step / 60
        return found.channel, found.wh_each

    def qualities(self, frame: Frame, index: int | None) -> NDArray[np.int8]:
        if index is None:
            return np.zeros(len(frame.row), np.int8)
        heading = self.headings[index] if index < len(self.headings) else ""
        return frame.read([index], lambda cell: vocabulary.quality(cell, heading), np.int8(Quality.ABSENT))
