"""Tables with a row for each Metering Point, read into typed values."""

import re
from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from functools import lru_cache, partial
from hashlib import blake2b
from itertools import islice
from typing import Any, NamedTuple

from customers.common.words import number, quoted, series
from customers.files import limits
from customers.files.cells import Decimals, NoValue, error_cause, is_blank, is_error, is_remark, key, parse_number, tidy
from customers.files.dates import NoDate, parse_date, shows_month_first
from customers.files.grid import Grid
from customers.files.problems import NOT_USED, BadFile, Findings, NotRecognised, Understanding, column_names
from customers.files.source import Source
from customers.files.workbook_errors import UNCALCULATED

_SUMMARY = re.compile(r"(grand )?totals?\b", re.IGNORECASE)
_LIKE_AN_MPAN = re.compile(r"([0-9][ -]?){12}|[0-9]E\+[0-9]")
_DASH_OR_UNIT = re.compile(r"[-=\u2013\u2014]+|\(?(kWh|kVA|dd/mm/yyyy)\)?", re.IGNORECASE)
_EMPTY: list[str] = []
#: Part of every digest. Raise it when a change makes a row mean something else, so that each is read again.
_READER = 3
_ROWS_NOTED = 5


class Style(NamedTuple):
    """How one file writes its dates and numbers."""

    month_first: bool = False
    decimals: Decimals = Decimals.POINT


@dataclass(frozen=True)
class Column:
    field: str
    heading: str
    parse: Callable[[str], Any]
    other_names: Sequence[str] = ()

    def read(self, cell: str, style: Style) -> Any:
        return self.parse(cell)

    def is_empty(self, cell: str) -> bool:
        return is_blank(cell)

    def remark(self, value: Any) -> str:
        """What its sender should know of a value that is taken."""
        return ""


@dataclass(frozen=True)
class DateColumn(Column):
    parse: Callable[[str], date] = parse_date

    def read(self, cell: str, style: Style) -> date:
        return parse_date(cell, style.month_first)


@dataclass(frozen=True)
class NumberColumn(Column):
    parse: Callable[[str], Decimal] = parse_number
    most: int = 10**9
    places: int = 0

    def read(self, cell: str, style: Style) -> Decimal | int:
        value = parse_number(cell, style.decimals)
        if not 0 <= value <= self.most:
            raise ValueError(f"{quoted(cell)} is not between 0 and {number(self.most)}")
        if style.decimals is Decimals.UNKNOWN and re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", cell):
            raise ValueError(f"{quoted(cell)} could be {number(value)} or {number(value * 1000)}; retype it")
        return round(value, self.places) if self.places else round(value)


@dataclass
class Record:
    """A good row. `values` has only the cells that were filled."""

    file: str
    row: int
    values: dict[str, Any]
    #: The same for any row that has these cells and would be read in the same way.
    digest: int | None = field(default=None, compare=False, repr=False)

    def refuse(self, findings: Findings, column: str, cause: str) -> None:
        findings.add(self.file, self.row, column, cause)


def read_records(source: Source, columns: Sequence[Column], findings: Findings) -> list[Record]:
    """The good rows of a file. The first column is the one that every row must fill."""
    return [row for row in read_unless_known(source, columns, findings, ()) if isinstance(row, Record)]


class Unread(NamedTuple):
    digest: int
    read: Callable[[], Record | None]


def read_unless_known(
    source: Source, columns: Sequence[Column], findings: Findings, digests: Container[int]
) -> list[Record | Unread]:
    """As `read_records`, but a row with one of these digests is left unread."""
    tables = source.tables(lambda grid: _Table(grid, columns, findings), findings)
    rows = [row for table in tables for row in table.records(digests)]
    if not rows and not findings.problems:
        raise BadFile(source.name, "it has headings but no rows")
    return rows


def fields_in(source: Source, columns: Sequence[Column], findings: Findings) -> Iterator[list[str]]:
    """For each table, the field that each of its headings names, or a blank for one that names none."""
    for table in source.tables(lambda grid: _Table(grid, columns, findings), findings):
        yield [table.columns[n].field if n in table.columns else "" for n, name in enumerate(table.headings) if name]


def one_row_each(records: Iterable[Record], columns: Sequence[Column], findings: Findings) -> list[Record]:
    """Rows for one point are merged. Where they disagree, none of them is taken."""
    by_key: dict[object, list[Record]] = {}
    for record in records:
        by_key.setdefault(record.values[columns[0].field], []).append(record)
    merged = []
    for first, *others in by_key.values():
        values = dict(first.values)
        clashes = [
            name for other in others for name, value in other.values.items() if values.setdefault(name, value) != value
        ]
        if not clashes:
            merged.append(Record(first.file, first.row, values))
            continue
        heading = next(column.heading for column in columns if column.field == clashes[0])
        rows = series(str(record.row) for record in [first, *others][:5])
        for record in (first, *others):
            record.refuse(
                findings, heading, f"rows {rows} are for the same {columns[0].heading} and disagree; keep one"
            )
    return merged


class _Table:
    def __init__(self, grid: Grid, columns: Sequence[Column], findings: Findings) -> None:
        self.grid, self.findings, self.required = grid, findings, columns[0]
        self.names = {key(name): c for c in columns for name in (c.heading, *c.other_names)}
        self.noted = Counter[str]()
        self.start, self.headings = self._find_headings()
        self.columns = self._match_headings()
        self.width = max(i for i, heading in enumerate(self.headings) if heading) + 1

    def records(self, digests: Container[int]) -> Iterator[Record | Unread]:
        rows = self._rows()
        style = self._style(rows)
        self.findings.tables.append(self._understanding())
        # Most columns repeat a few values, and each need be read only once.
        readers = {i: lru_cache(4096)(partial(column.read, style=style)) for i, column in self.columns.items()}
        fields = [(index, column.field) for index, column in self.columns.items()]
        manner = blake2b(repr([_READER, style, fields]).encode(), digest_size=8).hexdigest()

        def read(row: list[str], row_number: int, digest: int) -> Record | None:
            values = self._values(row, row_number, readers)
            return None if values is None else Record(self.grid.name, row_number, values, digest)

        for row_number, row in enumerate(rows, self.start + 1):
            if row_number % 2000 == 0:
                self.findings.progress(f"Checking {self.grid.name}", (row_number - self.start) / len(rows))
            digest = int.from_bytes(blake2b(f"{manner}{row!r}".encode(), digest_size=8).digest(), signed=True)
            if digest in digests and not any(row[len(self.headings) :]):
                yield Unread(digest, partial(read, row, row_number, digest))
            elif self._is_not_data(row):
                continue
            elif any(row[len(self.headings) :]):
                cause = "it has more cells than there are headings; put quotes round text that holds a comma"
                self.findings.add(self.grid.name, row_number, "", cause)
            elif row_number == self.start + len(rows) and self._is_cut_off(row, rows, self.width):
                self.findings.add(self.grid.name, row_number, "", "it stops short, so the file is cut off")
            elif record := read(row, row_number, digest):
                yield record

    def _rows(self) -> list[list[str]]:
        rows, filled, cells = [], 0, 0
        for row in islice(self.grid.rows(), self.start, None):
            # A spreadsheet pads its rows to the last column that was ever used.
            row = row if any(row[self.width :]) else row[: self.width]
            rows.append(list(map(tidy, row)) if any(row) else _EMPTY)
            filled, cells = filled + any(row), cells + len(rows[-1])
            if cells > limits.RECORD_CELLS:
                raise BadFile(self.grid.name, f"it has more than the limit of {limits.RECORD_CELLS:,} cells; split it")
            if len(rows) % 5000 == 0:
                self.findings.progress(f"Reading {self.grid.name}", self.grid.done)
            if filled > limits.RECORDS or len(rows) > 4 * limits.RECORDS:
                raise BadFile(self.grid.name, f"it has more than the limit of {limits.RECORDS:,} rows; split it")
        self.findings.progress(f"Reading {self.grid.name}", 1)
        return rows

    def _understanding(self) -> Understanding:
        columns = {
            name: self.columns[index].heading if index in self.columns else NOT_USED
            for index, name in enumerate(column_names(self.headings))
            if self.headings[index]
        }
        return Understanding(self.grid.name, f"A row for each {self.required.heading}", columns)

    def _values(
        self, row: list[str], row_number: int, readers: Mapping[int, Callable[[str], Any]]
    ) -> dict[str, Any] | None:
        values, good = {}, True
        for index, column in self.columns.items():
            cell = row[index] if index < len(row) else ""
            if column.is_empty(cell) and column is not self.required:
                continue
            try:
                if cell != UNCALCULATED:
                    values[column.field] = readers[index](cell)
                if cell[:1] == "#" and is_error(cell):
                    raise ValueError(error_cause(cell))
                if remark := column.remark(values[column.field]):
                    self._note(row_number, index, remark)
            except NoDate as error:
                self.findings.note(f"{self.grid.name}, {self.headings[index]}: {error}, and is taken as a blank.")
            except NoValue as error:
                self._note(row_number, index, f"{error}, so it is taken as a blank")
            except ValueError as error:
                self.findings.add(self.grid.name, row_number, self.headings[index], str(error))
                good = False
        return values if good else None

    def _note(self, row_number: int, index: int, text: str) -> None:
        self.noted[text] += 1
        if self.noted[text] <= _ROWS_NOTED + 1:
            rows = f"row {row_number}{' and perhaps later rows' * (self.noted[text] > _ROWS_NOTED)}"
            self.findings.note(f"{self.grid.name}, {rows}, {self.headings[index]}: {text}.")

    def _column(self, heading: str) -> Column | None:
        return self.names.get(key(heading)) or self.names.get(key(re.sub(r"[(\[].*?[)\]]", "", heading)))

    def _find_headings(self) -> tuple[int, list[str]]:
        known = [
            (sum(1 for cell in row if self._column(cell)), -index)
            for index, row in enumerate(self.grid.head[:50])
            if any(self._column(cell) is self.required for cell in row)
        ]
        if not known:
            raise NotRecognised(self.grid.name, f"it is not a table with a column headed {self.required.heading}")
        index = -max(known)[1]
        return index + 1, self.grid.head[index]

    def _match_headings(self) -> dict[int, Column]:
        matched: dict[int, Column] = {}
        for index, heading in enumerate(self.headings):
            if column := self._column(heading):
                for earlier, twin in matched.items():
                    if twin is column:
                        both = series([quoted(self.headings[earlier]), quoted(heading)])
                        raise BadFile(self.grid.name, f"{both} both mean {column.heading}; remove one")
                matched[index] = column
        missing = {name: c for name, c in self.names.items() if c not in matched.values()}
        for index, heading in enumerate(self.headings):
            if heading and index not in matched:
                if near := get_close_matches(key(heading), missing, 1, 0.9):
                    meant = missing[near[0]].heading
                    raise BadFile(self.grid.name, f"the heading {quoted(heading)} is not known; is it '{meant}'?")
                self.findings.note(f"{self.grid.name}: the column {quoted(heading)} is not used.")
        return matched

    def _style(self, rows: list[list[str]]) -> Style:
        dated = [index for index, column in self.columns.items() if isinstance(column, DateColumn)]
        month_first = shows_month_first({row[i] for row in rows for i in dated if i < len(row)})
        if month_first:
            self.findings.note(f"{self.grid.name}: its dates are read month first, as some can only be.")
        decimals = self.grid.decimals
        if decimals is Decimals.UNKNOWN and self.grid.delimiter != ";":
            decimals = Decimals.POINT
        return Style(month_first, decimals)

    def _is_not_data(self, row: list[str]) -> bool:
        """An empty row, the headings again, their units, a total, or a line of prose."""
        filled = [cell for cell in row if cell]
        if row == self.headings[: self.width] or all(map(_DASH_OR_UNIT.fullmatch, filled)):
            return True
        if is_remark(filled[0]) or _SUMMARY.match(filled[0]):
            # A site can be called Total Fitness, and its MPAN may be mistyped.
            return not any(map(_LIKE_AN_MPAN.search, filled[1:]))
        if len(filled) > 1:
            return False
        prose = re.search(r"[A-Za-z]{3}|^[-=*_`]+$", filled[0]) and not re.search(r"[0-9]{10}|^#", filled[0])
        return bool(row[0]) and bool(prose) and len(self.headings) > 1 and not self._starts_a_record(row[0])

    def _starts_a_record(self, cell: str) -> bool:
        """Where rows begin with a name, such as a tariff's, the name alone is a row that lacks its figures."""
        try:
            return self.columns.get(0) is self.required and bool(self.required.parse(cell))
        except ValueError:
            return False

    def _is_cut_off(self, row: list[str], rows: list[list[str]], width: int) -> bool:
        """A short last row with no line end, in a file whose other rows are all full."""
        others_full = len(rows) > 1 and all(len(other) >= width for other in rows[:-1] if any(other))
        return len(row) < width and others_full and not self.grid.ending().endswith(("\n", "\r"))
