"""The empty workbook that a year's inputs are entered in."""

from transition.charges.cdcm.structure import LDNO_LV, LEVELS, SUPPLIED_AT, TARIFF_NAMED
from transition.charges.cdcm.tables import TABLES, VOLUME_COLUMNS, Table
from transition.charges.setting.input_layouts import GUIDE
from transition.charges.setting.sheets import SHUT, Sheet, as_workbook

_ADVICE = (
    "Each other sheet is one table of inputs. Fill in its white cells, and keep its name and headings.",
    "An empty cell is zero. A table that does not apply needs a 0 in it, so that none is missed by accident.",
    "Money is in pounds. A share is from 0 to 1, or is formatted as a percentage.",
    "Paragraphs are those of DCUSA Schedule 16. The Aggregated tariffs are the draft's Aggregated or CT tariffs.",
    "Then run part4 cdcm on this file, or upload it under Setting charges, Effect on tariffs.",
)


def empty_workbook() -> bytes:
    guide = Sheet(GUIDE, "Inputs to Part4's model of the CDCM.", ["How to fill it in"], [[line] for line in _ADVICE])
    return as_workbook([guide, *map(_sheet, TABLES.values())])


def _sheet(table: Table) -> Sheet:
    rows = [[row, *(None if _applies(table, row, column) else SHUT for column in table.columns)] for row in table.rows]
    return Sheet(table.name, table.about, [table.row_heading, *table.columns], rows)


def _applies(table: Table, row: str, column: str) -> bool:
    match table.name:
        case "volumes":
            return bool(TARIFF_NAMED[row].user.has[VOLUME_COLUMNS.index(column)])
        case "customer_contributions":
            return LEVELS.index(column) <= LEVELS.index(SUPPLIED_AT[row])
        case "time_band_hours":
            return column == "Green" or (column in ("Red", "Amber")) == (row == "Metered")
        case "ldno_discounts":
            return row != LDNO_LV or column == "LV"
    return True
