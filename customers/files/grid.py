"""A table of text cells, whatever kind of file it came from."""

from __future__ import annotations

import csv
import io
import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from itertools import islice
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from customers.files import limits
from customers.files.cells import Decimals, tell_decimals, tidy
from customers.files.problems import BadFile
from customers.files.text import TextFile, last_line_end

if TYPE_CHECKING:
    # Only readings need it, and it is slow to load.
    import polars as pl

HEAD_ROWS = 300
PIECE_BYTES = 12 * 2**20
_FIRST_PIECE = 2**17
_CELLS_IN_A_FRAME = 8_000_000


class Grid(ABC):
    """Rows are numbered from 1, as a spreadsheet shows them."""

    name: str
    delimiter = ""
    #: Its sheet's name, and those of all the workbook's sheets.
    sheet = ""
    sheets: Sequence[str] = ()
    #: The share of the table that has been given out, by `rows` or by `frames`.
    done = 0.0
    #: For one of several tables that share a sheet: the captions that speak for it, and the sheet's closing lines.
    captions: list[list[str]] | None = None
    footer: Sequence[list[str]] = ()
    #: And the lines over each of its later runs of rows, by their numbers in the file.
    later_titles: Mapping[int, list[str]] = MappingProxyType({})

    @abstractmethod
    def rows(self) -> Iterator[list[str]]:
        """Every row, empty ones included."""

    @abstractmethod
    def frames(self, width: int) -> Iterator[pl.DataFrame]:
        """Every row, in frames of `width` text columns named "0", "1" and so on. Blank is null."""

    @abstractmethod
    def ending(self) -> str:
        """The text of the last few rows."""

    @property
    def place(self) -> str:
        """Its name, and where in its sheet it is if it shares one."""
        return self.name

    def numbers(self, first: int, count: int) -> NDArray[np.int32]:
        """The numbers in the file of so many rows, from this table's `first`."""
        return np.arange(first, first + count, dtype=np.int32)

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows, from which a layout is told."""
        rows = list(islice(self.rows(), HEAD_ROWS))
        if any(len(row) > limits.COLUMNS for row in rows):
            raise BadFile(self.name, f"it has more than the limit of {limits.COLUMNS:,} columns")
        return [[tidy(cell) for cell in row] for row in rows]

    @cached_property
    def decimals(self) -> Decimals:
        return tell_decimals((cell for row in self.head for cell in row), self.delimiter)


class SheetGrid(Grid):
    """Rows that are already in memory."""

    def __init__(self, file: str, sheet: str, book: Mapping[str, list[list[str]]]) -> None:
        self.name = f"{file}, sheet {sheet}" if len(book) > 1 else file
        self.sheet, self.sheets, self._cells = sheet, list(book), book[sheet]

    def rows(self) -> Iterator[list[str]]:
        for number, row in enumerate(self._cells, 1):
            self.done = number / len(self._cells)
            yield row

    def frames(self, width: int) -> Iterator[pl.DataFrame]:
        self.done = 1
        yield _frame(self._cells, width)

    def ending(self) -> str:
        return "".join(f"{','.join(row)}\n" for row in self._cells[-8:])


class DelimitedGrid(Grid):
    def __init__(self, text: TextFile) -> None:
        self.name, self._text = text.name, text
        opening, _ = next(text.pieces(_FIRST_PIECE), (b"", 0))
        self.delimiter = _delimiter(opening.decode())

    def rows(self) -> Iterator[list[str]]:
        def lines() -> Iterator[str]:
            for piece, done in self._text.pieces(_FIRST_PIECE):
                self.done = done
                yield from _lines(piece)

        return self._parse(lines(), 0)

    def frames(self, width: int) -> Iterator[pl.DataFrame]:
        """The next frame is parsed on another thread while the caller works on this one."""
        frames = self._frames(width)
        with ThreadPoolExecutor(1) as thread:
            coming = thread.submit(next, frames, None)
            while found := coming.result():
                coming = thread.submit(next, frames, None)
                frame, self.done = found
                yield frame

    def ending(self) -> str:
        return self._text.ending()

    def _frames(self, width: int) -> Iterator[tuple[pl.DataFrame, float]]:
        rows = 0
        for whole, done in self._text.pieces(PIECE_BYTES):
            for piece in _cut_to_size(whole, width):
                frame = self._quickly(piece, width)
                if frame is None:
                    frame = _frame(list(self._parse(_lines(piece), rows)), width)
                rows += frame.height
                yield frame, done

    def _quickly(self, piece: bytes, width: int) -> pl.DataFrame | None:
        """None where Polars might have misread the quotes."""
        import polars as pl

        try:
            frame = pl.read_csv(
                piece,
                has_header=False,
                separator=self.delimiter,
                schema=_schema(width),
                truncate_ragged_lines=True,
                missing_columns="insert",
                extra_columns="ignore",
            )
        except (pl.exceptions.PolarsError, OSError):  # It takes text that begins `x^` for zlib.
            return None
        return None if b'"' in piece and frame.height != _count_lines(piece) else frame

    def _parse(self, lines: Iterator[str], done: int) -> Iterator[list[str]]:
        """Rows by the `csv` module, which forgives stray quotes and must be watched for unclosed ones."""
        last = "\x00end"

        def with_last() -> Iterator[str]:
            yield from lines
            yield last

        number = done
        try:
            for row in csv.reader(with_last(), delimiter=self.delimiter, skipinitialspace=True):
                if row == [last]:
                    return
                if row and (row[-1].endswith(last) or self._swallowed_rows(row)):
                    break
                number += 1
                yield row
        except csv.Error:
            pass
        raise BadFile(self.name, f"row {number + 1} opens a quotation mark that is not closed")

    def _swallowed_rows(self, row: list[str]) -> bool:
        """Whether a cell runs over a line end into what looks like another point's row."""
        return any(
            "\n" in cell and re.search(r"\n.*(?<![0-9])[0-9]{13}(?![0-9])", cell) and self.delimiter in cell
            for cell in row
        )


def _lines(piece: bytes) -> Iterator[str]:
    return io.StringIO(piece.decode(), newline=None)


def _count_lines(piece: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(piece, np.uint8) == ord("\n")))


def _cut_to_size(piece: bytes, width: int) -> Iterator[bytes]:
    """A short line fills a whole row of a frame, so a piece of many must be cut up to bound the memory."""
    middle = last_line_end(piece[: len(piece) // 2]) if _count_lines(piece) * width > _CELLS_IN_A_FRAME else 0
    if middle:
        yield from _cut_to_size(piece[:middle], width)
        yield from _cut_to_size(piece[middle:], width)
    else:
        yield piece


def _schema(width: int) -> dict[str, type[pl.String]]:
    import polars as pl

    return {str(index): pl.String for index in range(width)}


def _frame(rows: Sequence[list[str]], width: int) -> pl.DataFrame:
    import polars as pl

    columns = [[row[i] or None if i < len(row) else None for row in rows] for i in range(width)]
    return pl.DataFrame(dict(zip(_schema(width), columns, strict=True)), schema=_schema(width))


def _delimiter(opening: str) -> str:
    """The one that a `sep=` line names, or else the one that splits the most lines alike."""
    if stated := re.match(r'\s*"?sep=([,;\t|])', opening, re.IGNORECASE):
        return stated[1]
    # A quoted cell leaves a mark, or a line of them between tabs would look blank.
    lines = [line for line in re.sub(r'"[^"]*"', "_", opening).split("\n")[:HEAD_ROWS] if line.strip()]

    def score(candidate: str) -> float:
        counts = Counter(n for line in lines if (n := line.count(candidate)))
        agreement = counts.total() + max(counts.values(), default=0) / 2
        # Commas are also found in addresses and numbers, so they lose a near tie.
        return agreement * (0.8 if candidate == "," else 1)

    return max(",;\t|", key=score)
