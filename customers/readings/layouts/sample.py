"""The opening of a table, from which the meanings of its columns are told."""

import re
from collections.abc import Callable, Collection, Mapping
from functools import lru_cache

from customers.files.cells import Decimals, is_blank, key, parse_number
from customers.files.dates import parse_stamp
from customers.files.grid import Grid
from customers.files.problems import column_names
from customers.readings.layouts import vocabulary
from customers.readings.options import Meaning

_NOT_THE_READING_DATE = {"created", "updated", "modified", "received", "run", "loaded", "report", "installed"}
_NOT_THE_READING_DATE |= {"contract", "invoice", "downloaded", "exported", "extracted", "processed", "inserted"}
_NOT_THE_READING_DATE |= {"revised", "revision", "version", "changed", "published", "issued", "sent", "generated"}
_LONGER_THAN_A_DAY = {"week", "month", "quarter", "year", "bill", "billing", "effective", "efd", "registration"}


def parses(parse: Callable[[str], object], cell: str) -> bool:
    try:
        parse(cell)
    except ValueError:
        return False
    return True


def is_number(cell: str) -> bool:
    return parses(parse_number, cell) or parses(lambda text: parse_number(text, Decimals.COMMA), cell)


@lru_cache(maxsize=4096)
def is_date(cell: str) -> bool:
    return parses(parse_stamp, cell) or parses(lambda text: parse_stamp(text, month_first=True), cell)


def is_written_date(cell: str) -> bool:
    """A date that could not as well be a quantity."""
    return is_date(cell) and (not is_number(cell) or (len(cell) == 8 and cell.isdigit()))


class Sample:
    def __init__(self, grid: Grid, start: int, headings: list[str], corrections: Mapping[str, Meaning]) -> None:
        """`start` is how many rows come before the first row of data."""
        self.start, self.headings, self.names = start, headings, column_names(headings)
        self.rows = [row for row in grid.head[start:] if sum(map(bool, row)) > 1 and row != headings]
        self.title = [row for row in grid.head[:start] if row != headings]
        self._corrections = {key(name): meaning for name, meaning in corrections.items()}

    def correction(self, name: str) -> Meaning | None:
        return self._corrections.get(key(name))

    def said_to_be(self, meaning: Meaning | None, among: Collection[int]) -> list[int]:
        """The columns that a person has given this meaning or, for None, has said nothing about."""
        return [index for index in among if self.correction(self.names[index]) == meaning]

    def cells(self, index: int) -> list[str]:
        return [row[index] for row in self.rows if index < len(row) and not is_blank(row[index])]

    def mostly(self, index: int, test: Callable[[str], object]) -> bool:
        cells = self.cells(index)[:40]
        return 2 * sum(1 for cell in cells if test(cell)) >= len(cells) > 0

    def may_date_readings(self, index: int) -> bool:
        return not vocabulary.words(self.headings[index]) & _NOT_THE_READING_DATE

    def date_columns(self, among: Collection[int]) -> list[int]:
        """Those that hold dates. Bare numbers count only under a heading that says so."""

        def holds_dates(index: int) -> bool:
            heading = self.headings[index]
            if not self.may_date_readings(index):
                return False
            if re.search(r"date|day|time|start|end", heading, re.IGNORECASE) and not vocabulary.has_unit(heading):
                return self.mostly(index, is_date)
            return self.mostly(index, lambda cell: is_date(cell) and not is_number(cell))

        among = self.said_to_be(None, among)
        found = [index for index in among if holds_dates(index)]
        daily = [i for i in found if not vocabulary.words(self.headings[i]) & _LONGER_THAN_A_DAY]
        return daily or found or [i for i in among if re.search(r"date|timestamp", self.headings[i], re.IGNORECASE)][:1]
