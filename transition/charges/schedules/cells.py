"""What the readers of a schedule's parts share."""

from collections.abc import Sequence

from customers.files.cells import is_blank, tidy

Rows = Sequence[Sequence[str]]


class Fault(Exception):
    """A mistake that keeps a workbook from loading. Rows count from 1, as in a spreadsheet."""

    def __init__(self, row: int, part: str, cause: str) -> None:
        self.row, self.part, self.cause = row, part, cause
        super().__init__(cause)


def cell(row: Sequence[str], column: int | None) -> str:
    """On one line. Empty where the row is short, or the cell is a dash or the like."""
    text = tidy(" ".join(row[column].split())) if column is not None and column < len(row) else ""
    return "" if is_blank(text) else text
