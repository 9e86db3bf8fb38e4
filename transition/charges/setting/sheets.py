"""Titled tables, as a workbook or as text. Text stays text: no cell becomes a formula."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

Figure = str | int | float | Decimal | None
#: In a workbook, this fills a cell that is not to be used.
SHUT = "\x00"


@dataclass(frozen=True)
class Sheet:
    name: str
    about: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Figure]]


def as_workbook(sheets: Iterable[Sheet]) -> bytes:
    # Imported here, as most runs write no workbook.
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        heading = book.add_format({"bold": True, "text_wrap": True, "bottom": 1, "valign": "top"})
        shut = book.add_format({"bg_color": "#d9d9d9"})
        fixed = {n: book.add_format({"num_format": f"#,##0.{'0' * n}".rstrip(".")}) for n in range(7)}
        for each in sheets:
            sheet = book.add_worksheet(each.name)
            sheet.write_string(0, 0, each.about, book.add_format({"italic": True}))
            sheet.freeze_panes(3, 1)
            for column, title in enumerate(each.headings):
                longest = max((len(text) for row in each.rows if isinstance(text := row[column], str)), default=0)
                sheet.set_column(column, column, max(18, longest + 2))
                sheet.write_string(2, column, title, heading)
            for line, row in enumerate(each.rows, 3):
                for column, cell in enumerate(row):
                    if cell == SHUT:
                        sheet.write_blank(line, column, None, shut)
                    elif isinstance(cell, str):
                        sheet.write_string(line, column, cell)
                    elif cell is not None:
                        places = len(f"{cell:f}".partition(".")[2]) if isinstance(cell, Decimal) else -1
                        sheet.write_number(line, column, cell, fixed.get(places))
    return out.getvalue()


def as_text(sheet: Sheet) -> str:
    """Words go to the left of their columns, and figures to the right."""
    rows = [list(sheet.headings), *([_shown(cell) for cell in row] for row in sheet.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    words = [any(isinstance(row[n], str) for row in sheet.rows) for n in range(len(widths))]
    lines = [
        "  ".join(c.ljust(w) if left else c.rjust(w) for c, w, left in zip(row, widths, words, strict=True)).rstrip()
        for row in rows
    ]
    return "\n".join([sheet.about, "", *lines])


def _shown(cell: Figure) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    # Adding zero turns a negative zero into a plain one.
    return f"{round(cell, 5) + 0:,.5f}" if isinstance(cell, float) else f"{Decimal(cell):,f}"
