"""Reading a year's inputs, and checking each cell against `cdcm/tables.py`."""

import re
from collections.abc import Sequence

from customers.common.words import quoted, series
from customers.files.cells import key
from customers.files.problems import BadFile, Findings
from customers.files.source import Source
from transition.charges.cdcm.inputs import Cell, Inputs, cell_name
from transition.charges.cdcm.tables import TABLES, VALUE
from transition.charges.setting.cells import Names, parse_figure
from transition.charges.setting.doubts import doubts
from transition.charges.setting.input_layouts import TABLE_NAMES, Entry, entries
from transition.charges.setting.record_files import refuse_if_bad

#: A spreadsheet shows zero as a dash in its accounting format.
_ZEROS = ("-", "\u2013", "\u2014", "£-", "£ -")


def read_inputs(source: Source, findings: Findings) -> Inputs:
    found = [entry for table in source.tables(entries, findings) for entry in table]
    inputs = _checked(found, findings)
    refuse_if_bad(findings)
    given = {table for table, _, _ in inputs.cells}
    if not given:
        raise BadFile(source.name, "it has no figures in it")
    if "edcm_customers" in given:
        # The model can then work the adders out.
        given.add("pass_through_adders")
    if missing := [name for name, table in TABLES.items() if table.required and name not in given]:
        subject = f"the table {missing[0]} is" if len(missing) == 1 else f"the tables {series(missing)} are"
        unread = "".join(f". {note.rstrip('.')}" for note in findings.notes)
        raise BadFile(source.name, f"{subject} missing or empty; enter a 0 in one that does not apply{unread}")
    for doubt in doubts(inputs):
        findings.note(doubt)
    return inputs


def _checked(found: Sequence[Entry], findings: Findings) -> Inputs:
    naming = _Naming(found)
    cells: dict[Cell, float] = {}
    places: dict[Cell, str] = {}
    for entry in found:
        cell = None
        try:
            cell = naming.cell(entry)
            if cell in places:
                raise ValueError(f"this cell is a duplicate of the one at {places[cell]}; keep one")
            places[cell] = f"{entry.file}, row {entry.line}"
            if entry.value:
                cells[cell] = _figure(entry, cell)
        except ValueError as error:
            findings.add(entry.file, entry.line, cell_name(cell) if cell else "", str(error))
    return Inputs(cells, places)


def _figure(entry: Entry, cell: Cell) -> float:
    figure = 0.0 if entry.value in _ZEROS else float(parse_figure(entry.value, entry.decimals, cell[2]))
    allowed = TABLES[cell[0]].range_of(cell[1])
    if not allowed.holds(figure):
        raise ValueError(f"{quoted(entry.value)} is not {allowed.words}")
    return min(max(figure, allowed.least), allowed.most)


class _Naming:
    def __init__(self, found: Sequence[Entry]) -> None:
        self._rows = {name: Names(f"a row of {name}", table.rows) for name, table in TABLES.items()}
        self._columns = {name: Names(f"a column of {name}", table.columns) for name, table in TABLES.items()}
        costed = [entry.row for entry in found if key(entry.table) == "servicemodels" and key(entry.row)]
        used = {key(entry.column) for entry in found if key(entry.table) == "servicemodeluse"}
        # A name of the file's own is in both tables, or is numbered as the usual ones are. Any other is a slip.
        own = [name for name in costed if key(name) in used or re.fullmatch("[lh]vservicemodel[0-9]+", key(name))]
        models = Names("a service model that both tables name", [*own, *TABLES["service_models"].rows])
        self._rows["service_models"] = self._columns["service_model_use"] = models

    def cell(self, entry: Entry) -> Cell:
        table = TABLE_NAMES(entry.table)
        column = entry.column or (VALUE if TABLES[table].columns == (VALUE,) else "")
        return table, self._rows[table](entry.row), self._columns[table](column)
