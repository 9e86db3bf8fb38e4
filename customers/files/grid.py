"""A table of text cells, whatever kind of file it came from."""

import csv
import io
import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice

import polars as pl

from customers.files import limits
from customers.files.cells import Decimals, tell_decimals, tidy
from customers.files.problems import BadFile
from customers.files.text import TextFile

HEAD_ROWS = 300
_FIRST_PIECE = 2**17


class Grid(ABC):
    """Rows are numbered from 1, as a spreadsheet shows them."""

    name: str
    delimiter = ""

    @abstractmethod
    def rows(self) -> Iterator[list[str]]:
        """Every row, empty ones included."""

    @abstractmethod
    def frames(self, width: int) -> Iterator[pl.DataFrame]:
        """Every row, in frames of `width` text columns named "0", "1" and so on. Blank is null."""

    @abstractmethod
    def ending(self) -> str:
        """The text of the last few rows."""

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

    def __init__(self, name: str, cells: list[list[str]]) -> None:
        self.name, self._cells = name, cells

    def rows(self) -> Iterator[list[str]]:
        return iter(self._cells)

    def frames(self, width: int) -> Iterator[pl.DataFrame]:
        yield _frame(self._cells, width)

    def ending(self) -> str:
        return "\n".join(",".join(row) for row in self._cells[-8:])


class DelimitedGrid(Grid):
    def __init__(self, text: TextFile) -> None:
        self.name, self._text = text.name, text
        self.delimiter = _delimiter(next(text.pieces(_FIRST_PIECE), b"").decode())

    def rows(self) -> Iterator[list[str]]:
        lines = (line for piece in self._text.pieces(_FIRST_PIECE) for line in io.StringIO(piece.decode()))
        return self._parse(lines, 0)

    def frames(self, width: int) -> Iterator[pl.DataFrame]:
        done = 0
        for piece in self._text.pieces():
            frame = self._quickly(piece, width)
            if frame is None:
                frame = _frame(list(self._parse(io.StringIO(piece.decode()), done)), width)
            done += frame.height
            yield frame

    def ending(self) -> str:
        return self._text.ending()

    def _quickly(self, piece: bytes, width: int) -> pl.DataFrame | None:
        """None where Polars might have misread the quotes."""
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
        except pl.exceptions.PolarsError:
            return None
        return None if b'"' in piece and frame.height != piece.count(b"\n") else frame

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


def _schema(width: int) -> dict[str, type[pl.String]]:
    return {str(index): pl.String for index in range(width)}


def _frame(rows: Sequence[list[str]], width: int) -> pl.DataFrame:
    columns = [[row[i] or None if i < len(row) else None for row in rows] for i in range(width)]
    return pl.DataFrame(dict(zip(_schema(width), columns, strict=True)), schema=_schema(width))


def _delimiter(opening: str) -> str:
    """The one that a `sep=` line names, or else the one that splits the most lines alike."""
    if stated := re.match(r'\s*"?sep=([,;\t|])', opening, re.IGNORECASE):
        return stated[1]
    lines = [line for line in re.sub(r'"[^"]*"', "", opening).split("\n")[:HEAD_ROWS] if line.strip()]

    def score(candidate: str) -> float:
        counts = Counter(n for line in lines if (n := line.count(candidate)))
        agreement = counts.total() + max(counts.values(), default=0) / 2
        # Commas are also found in addresses and numbers, so they lose a near tie.
        return agreement * (0.8 if candidate == "," else 1)

    return max(",;\t|", key=score)
