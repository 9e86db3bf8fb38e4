"""Invented inputs to the charging model, altered and written to files."""

import csv

from transition.charges.cdcm.inputs import Inputs
from transition.demo.model_inputs import invented_inputs

REVENUE = ("revenue", "Total allowed revenue", "value")


def altered(changes=None, without=lambda cell: False):
    cells = invented_inputs().cells | (changes or {})
    return Inputs({cell: figure for cell, figure in cells.items() if not without(cell)})


def write_inputs(path, inputs=None, extra=(), **dialect):
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = [[*cell, figure] for cell, figure in (inputs or invented_inputs()).cells.items()]
        csv.writer(file, **dialect).writerows([["table", "row", "column", "value"], *rows, *extra])
    return path
