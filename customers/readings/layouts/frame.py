"""Turning a frame of text into arrays, with no Python loop for each reading."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from customers.files.cells import Decimals, is_blank, parse_number, tidy
from customers.files.grid import Grid
from customers.files.problems import KEPT, Findings
from customers.readings.series import MISSING, MOST_WH
from customers.words import quoted

Mask = NDArray[np.bool_]
_JOIN = "\x1f"


class Frame:
    """Some rows of a table. `live` marks those that are data and have no fault so far."""

    def __init__(
        self, cells: pl.DataFrame, first_row: int, grid: Grid, headings: Sequence[str], findings: Findings
    ) -> None:
        self.cells, self.grid, self.headings, self.findings = cells, grid, headings, findings
        self.row = np.arange(first_row, first_row + cells.height, dtype=np.int32)
        self.live: Mask = np.ones(cells.height, np.bool_)

    def column(self, index: int) -> pl.Series:
        return self.cells.to_series(index)

    def texts(self, position: int) -> list[str]:
        return [tidy(cell or "") for cell in self.cells.row(position)]

    def lookup(self, columns: Sequence[int], parse: Callable[..., Any], unknown: Any) -> tuple[NDArray[Any], "Faults"]:
        """Parse each distinct value of some columns once. Where `parse` raises, the result is `unknown`."""
        texts = [self.column(index).fill_null("") for index in columns]
        joined = texts[0] if len(texts) == 1 else pl.select(pl.concat_str(texts, separator=_JOIN)).to_series()
        distinct = joined.unique(maintain_order=True)
        codes = joined.cast(pl.Enum(distinct)).to_physical().to_numpy()
        values, causes = [], {}
        for code, text in enumerate(distinct.to_list()):
            try:
                values.append(parse(*map(tidy, text.split(_JOIN, len(columns) - 1))))
            except ValueError as error:
                values.append(unknown)
                causes[code] = str(error)
        table = np.array(values, np.asarray(unknown).dtype)
        return table.take(codes, axis=0), Faults(columns[0], codes, causes)

    def read(self, columns: Sequence[int], parse: Callable[..., Any], unknown: Any) -> NDArray[Any]:
        values, faults = self.lookup(columns, parse, unknown)
        self.report(faults)
        return values

    def report(self, faults: "Faults") -> None:
        if faults.causes:
            self.fail(faults.mask, faults.column, lambda at: faults.causes[int(faults.codes[at])])

    def fail(self, mask: Mask, column: int | None, cause: Callable[[int], str]) -> None:
        positions = np.flatnonzero(mask & self.live)
        heading = "" if column is None or column >= len(self.headings) else self.headings[column]
        room = max(KEPT - len(self.findings.problems), 0)
        for position in positions[:room].tolist():
            self.findings.add(self.grid.name, int(self.row[position]), heading, cause(position))
        self.findings.unlisted += len(positions[room:])
        self.live[positions] = False

    def watt_hours(self, index: int, wh_each: float | NDArray[Any], wanted: Mask | None = None) -> NDArray[np.int32]:
        """A column of readings, to the nearest Wh, with MISSING for a blank."""
        column = self.column(index)
        if column.null_count() == len(column):
            return np.full(len(column), MISSING, np.int32)
        numbers = self._numbers(index, wanted)
        wh = np.rint(numbers * wh_each)
        faulty = (wh < 0) | (wh > MOST_WH)
        if faulty.any():
            self.fail(faulty if wanted is None else faulty & wanted, index, lambda at: _fault(column[at], wh[at]))
        return np.where(faulty | np.isnan(wh), MISSING, wh).astype(np.int32)

    def _numbers(self, index: int, wanted: Mask | None) -> NDArray[np.float64]:
        column, decimals = self.column(index), self.grid.decimals
        if decimals is Decimals.COMMA:
            plain = column.str.replace(".", "?", literal=True).str.replace(",", ".", literal=True)
        else:
            plain = column
        numbers = plain.cast(pl.Float64, strict=False)
        found: NDArray[np.float64] = numbers.to_numpy(writable=True)
        if numbers.null_count() == column.null_count():
            return found
        odd = (numbers.is_null() & column.is_not_null()).to_numpy() & self.live
        if wanted is not None:
            odd &= wanted
        if odd.any():
            rest = Frame(self.cells.select(self.cells.columns[index]).filter(odd), 0, self.grid, [], self.findings)
            found[odd], faults = rest.lookup(
                [0], lambda cell: np.nan if is_blank(cell) else float(parse_number(cell, decimals)), np.nan
            )
            codes = np.full(len(column), -1)
            codes[odd] = faults.codes
            self.report(Faults(index, codes, faults.causes))
        return found


class Faults:
    """The distinct values in a column that could not be read, and the rows that hold them."""

    def __init__(self, column: int, codes: NDArray[Any], causes: dict[int, str]) -> None:
        self.column, self.codes, self.causes = column, codes, causes

    @property
    def mask(self) -> Mask:
        return np.isin(self.codes, list(self.causes))


def _fault(cell: str, wh: float) -> str:
    why = "negative" if wh < 0 else f"over {MOST_WH // 1000:,} kWh in a half hour"
    return f"{quoted(tidy(cell))} is {why}, which is a meter fault and not consumption"
