"""Files with a row for each move, site, generator or outage. No row is ever skipped, as each bears on every result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches

from customers.common.errors import Refusal
from customers.common.words import number, quoted
from customers.files.cells import key, parse_number
from customers.files.problems import NOT_USED, BadFile, Findings
from customers.files.records import Column, Record, Style, read_records
from customers.files.source import Source
from transition.charges.setting.cells import parse_figure, refuse_other_unit, unit_in


@dataclass(frozen=True)
class Amount(Column):
    """A column of figures that are not negative. They are kept as written, with no rounding."""

    parse: Callable[[str], Decimal] = parse_number
    most: int = 10**12

    def read(self, cell: str, style: Style) -> Decimal:
        figure = parse_figure(cell, style.decimals, self.heading)
        if not 0 <= figure <= self.most:
            raise ValueError(f"{quoted(cell)} is not between 0 and {number(self.most)}")
        return figure

    def is_empty(self, cell: str) -> bool:
        """A formula that failed is not a figure that was left out, which may count as 0."""
        return super().is_empty(cell) and cell.lower() not in ("nan", "#n/a")


def read_rows(source: Source, columns: Sequence[Column], findings: Findings) -> list[Record]:
    """A heading in the wrong unit is refused, and so is one that looks meant for a figure that would be left at 0."""
    seen = len(findings.tables)
    records = read_records(source, columns, findings)
    for table in findings.tables[seen:]:
        absent = {key(c.heading): c.heading for c in columns if c.heading not in table.columns.values()}
        for heading, meaning in table.columns.items():
            try:
                refuse_other_unit(heading, meaning)
            except ValueError as error:
                raise BadFile(table.file, f"the heading {error}") from None
            # A heading with a unit in it is a figure's, however far it is from the right one.
            cutoff = 0 if unit_in(heading) else 0.7
            if meaning == NOT_USED and (near := get_close_matches(key(heading), absent, 1, cutoff)):
                cause = f"the heading {quoted(heading)} is not known; the nearest is '{absent[near[0]]}'"
                raise BadFile(table.file, f"{cause}. Rename the column or remove it")
    return records


def has_all(record: Record, columns: Sequence[Column], findings: Findings) -> bool:
    missing = [column for column in columns if column.field not in record.values]
    for column in missing:
        record.refuse(findings, column.heading, "it is missing")
    return not missing


def refuse_if_bad(findings: Findings) -> None:
    if findings.problems:
        raise Refusal("\n".join(findings.first_problems()))
