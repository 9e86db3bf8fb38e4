"""Turning a frame of text into arrays, with no Python loop for each reading."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from customers.common.words import quoted
from customers.files.cells import Decimals, error_cause, is_blank, is_error, parse_number, tidy
from customers.files.grid import Grid
from customers.files.problems import KEPT, Findings
from customers.readings.layouts import terms
from customers.readings.layouts.lookup import Lookup
from customers.readings.series import MISSING, MOST_WH, Channel

Mask = NDArray[np.bool_]


class Faults(NamedTuple):
    """The rows whose cells could not be read, and the cause for a row's position."""

    mask: Mask
    cause: Callable[[int], str]


class Frame:
    """Some rows of a table. `live` marks those that are data and have no fault so far."""

    def __init__(
        self, cells: pl.DataFrame, first_row: int, grid: Grid, headings: Sequence[str], findings: Findings
    ) -> None:
        self.cells, self.grid, self.headings, self.findings = cells, grid, headings, findings
        self.row = grid.numbers(first_row, cells.height)
        self.live: Mask = np.ones(cells.height, np.bool_)
        #: For each column of readings that has them: the rows whose number is flagged as an estimate, as 1.2E is.
        self.joined_estimates: dict[int, Mask] = {}
        #: And the unit that is written after each number, in lower case.
        self.joined_units: dict[int, pl.Series] = {}

    def __len__(self) -> int:
        return self.cells.height

    def column(self, index: int) -> pl.Series:
        return self.cells.to_series(index)

    def replace(self, index: int, column: pl.Series) -> None:
        self.cells = self.cells.with_columns(column.alias(self.cells.columns[index]))

    def distinct(self, index: int) -> pl.Series:
        """Among the live rows, in their order. A blank is empty."""
        column = self.column(index) if self.live.all() else self.column(index).filter(self.live)
        return column.unique(maintain_order=True).fill_null("")

    def texts(self, position: int) -> list[str]:
        return [tidy(cell or "") for cell in self.cells.row(position)]

    def empty_rows(self) -> Mask:
        """Those that hold nothing but space."""
        empty: Mask = (self.column(0).fill_null("").str.strip_chars() == "").to_numpy(writable=True)
        if empty.any():
            blank = pl.all_horizontal(pl.all().cast(pl.String).fill_null("").str.strip_chars() == "")
            empty[empty] = self.cells.filter(empty).select(blank).to_series().to_numpy()
        return empty

    def look_up(
        self, columns: Sequence[int], lookup: Lookup, among: Mask | None = None
    ) -> tuple[NDArray[Any], Faults | None]:
        """The value of each live row, or of each that is also in `among`. The others' is `unknown`."""
        rows = self.live.copy() if among is None else self.live & among
        if not rows.any():
            return np.full((len(self), *lookup.unknown.shape), lookup.unknown), None
        everything = rows.all()
        codes, lengths = lookup.codes([self.column(i) if everything else self.column(i).filter(rows) for i in columns])

        def for_each_row(values: NDArray[Any], otherwise: Any) -> NDArray[Any]:
            values = values if lengths is None else values.repeat(lengths, axis=0)
            if everything:
                return values
            spread = np.full((len(self), *values.shape[1:]), otherwise, values.dtype)
            spread[rows] = values
            return spread

        values = for_each_row(lookup.values.take(codes, axis=0), lookup.unknown)
        if not lookup.causes or not (failed := lookup.failed.take(codes)).any():
            return values, None
        code = for_each_row(codes, 0)
        return values, Faults(for_each_row(failed, False), lambda at: lookup.causes[int(code[at])])

    def read(self, columns: Sequence[int], lookup: Lookup, among: Mask | None = None) -> NDArray[Any]:
        """As `look_up`, with the faults reported."""
        values, faults = self.look_up(columns, lookup, among)
        if faults:
            self.fail(faults.mask, columns[0], faults.cause)
        return values

    def fail(self, mask: Mask, column: int | None, cause: Callable[[int], str]) -> None:
        positions = np.flatnonzero(mask & self.live)
        heading = "" if column is None or column >= len(self.headings) else self.headings[column]
        room = max(KEPT - len(self.findings.problems), 0)
        for position in positions[:room].tolist():
            cell = "" if column is None else tidy(self.column(column)[position] or "")
            why = error_cause(cell) if is_error(cell) else cause(position)
            self.findings.add(self.grid.name, int(self.row[position]), heading, why)
        self.findings.add_unlisted(len(positions[room:]))
        self.live[positions] = False

    def refuse_cells_in(self, index: int, cause: str, among: Mask | None = None) -> None:
        column = self.column(index)
        if column.null_count() < len(column):
            filled = (column.str.strip_chars().fill_null("") != "").to_numpy()
            self.fail(filled if among is None else filled & among, None, lambda _: cause)

    def watt_hours(self, index: int, wh_each: float | NDArray[Any], wanted: Mask) -> NDArray[np.int32]:
        """A column of readings, to the nearest Wh. A blank, a fault or a row that is not wanted is MISSING."""
        column = self.column(index)
        if column.null_count() == len(column):
            return np.full(len(column), MISSING, np.int32)
        with np.errstate(all="ignore"):
            wh = np.rint(self._numbers(index, wanted) * wh_each)
        good = (wh >= 0) & (wh <= MOST_WH) & wanted
        if not good.all():
            self.fail(~good & ~np.isnan(wh) & wanted, index, lambda at: _fault(column[at], wh[at]))
            wh[~good] = MISSING
        return wh.astype(np.int32)

    def check_joined_units(self, index: int, channel: NDArray[np.int8], wh_each: float | NDArray[Any]) -> None:
        """After `watt_hours`: a unit that is written after a number must be the one that it was read in."""
        if (units := self.joined_units.get(index)) is not None:
            written = units.fill_null("").to_numpy()
            wrong = (written != np.where(channel == Channel.ACTIVE_IMPORT, "kwh", "kvarh")) | (wh_each != 1000)
            cause = "is not in the unit that the table gives; put the units in a column of their own"
            self.fail(
                wrong & (written != "") & (channel >= 0), index, lambda at: f"{quoted(self.texts(at)[index])} {cause}"
            )

    def is_estimate(self, index: int, flagged: Mask) -> Mask:
        """After `watt_hours`: those that are `flagged`, and those whose own cells say so."""
        return flagged | self.joined_estimates[index] if index in self.joined_estimates else flagged

    def _numbers(self, index: int, wanted: Mask) -> NDArray[np.float64]:
        column, decimals = self.column(index), self.grid.decimals
        plain = column
        if decimals is Decimals.COMMA:
            plain = column.str.replace(".", "?", literal=True).str.replace(",", ".", literal=True)
        numbers = plain.cast(pl.Float64, strict=False)
        found: NDArray[np.float64] = numbers.to_numpy()
        if numbers.null_count() == column.null_count():
            return found
        odd = (numbers.is_null() & column.is_not_null()).to_numpy() & wanted & self.live
        if not odd.any():
            return found
        found = found.copy()
        found[odd] = _unflagged(plain.filter(odd)).cast(pl.Float64, strict=False).to_numpy()
        flags = column.str.extract(terms.JOINED_FLAG, 2).str.to_lowercase()
        self.joined_estimates[index] = (~flags.str.starts_with("a")).fill_null(False).to_numpy()
        odd &= np.isnan(found)
        if odd.any():
            self.joined_units[index] = column.str.extract(terms.JOINED_UNIT).str.to_lowercase()
        typed = Lookup(partial(_typed, decimals), np.nan)
        return np.where(odd, self.read([index], typed, odd), found)


def frames(grid: Grid, width: int, skip: int, headings: Sequence[str], findings: Findings) -> Iterator[Frame]:
    """The rows of a table that follow its first `skip`."""
    first_row = 1
    for cells in grid.frames(width):
        skipped = max(skip + 1 - first_row, 0)
        if skipped < cells.height:
            yield Frame(cells.slice(skipped), first_row + skipped, grid, headings, findings)
        first_row += cells.height


def carried_down(values: NDArray[Any], at: Mask, before: Any) -> NDArray[Any]:
    """For each row, the value of the latest row marked in `at`, or else `before`."""
    starts = np.flatnonzero(at)
    runs = np.concatenate([np.array([before], values.dtype), values[starts]])
    return runs.repeat(np.diff(starts, prepend=0, append=len(at)))


def _unflagged(column: pl.Series) -> pl.Series:
    return column.str.replace(terms.JOINED_FLAG, "${1}").str.strip_chars()


def _typed(decimals: Decimals, cell: str) -> float:
    return np.nan if is_blank(cell) else float(parse_number(re.sub(terms.JOINED_FLAG, r"\1", cell), decimals))


def _fault(cell: str, wh: float) -> str:
    why = "negative" if wh < 0 else f"over {MOST_WH // 1000:,} kWh in a half hour"
    return f"{quoted(tidy(cell))} is {why}, which is a meter fault and not consumption"
