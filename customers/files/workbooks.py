"""The sheets of an xlsx, xls or ods workbook, as text."""

from datetime import date, time, timedelta
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetVisibleEnum

from customers.files.problems import BadFile


def read_sheets(path: Path, name: str) -> dict[str, list[list[str]]]:
    """Each visible sheet's cells, from A1."""
    try:
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        return {
            sheet.name: [
                [_text(cell) for cell in row]
                for row in book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            ]
            for sheet in book.sheets_metadata
            if sheet.visible == SheetVisibleEnum.Visible
        }
    except PasswordError:
        raise BadFile(name, "the workbook has a password; save a copy without one") from None
    except (CalamineError, ValueError, OverflowError):
        raise BadFile(name, "this is not a table, or is a workbook that is damaged or cut off") from None


def _text(cell: object) -> str:
    match cell:
        case bool():
            return "yes" if cell else "no"
        case float() if cell.is_integer() and abs(cell) < 1e15:
            return str(int(cell))
        case date() | time():
            return cell.isoformat()
        case timedelta():
            minutes = round(cell.total_seconds() / 60)
            return f"{minutes // 60:02}:{minutes % 60:02}"
    return str(cell)
