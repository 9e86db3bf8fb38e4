"""Invented schedules of charges."""

from zipfile import ZipFile

import xlsxwriter

from customers.actors import COMMAND_LINE
from customers.files.source import Source
from customers.imports import Import
from transition.charges.schedules.importing import import_tariffs
from transition.rules.tariff_names import NAMES

WEEKDAY = ["Monday to Friday", "17:00 - 18:00", "09:00 - 17:00", "00:00 - 09:00\n18:00 - 24:00"]
WEEKEND = ["Saturday and Sunday", "", "", "00:00 - 24:00"]
HEADINGS = ["Tariff name", "Open IDs", "Red", "Amber", "Green", "Fixed", "Capacity", "Exceeded capacity", "Reactive"]


def workbook(path, title="Example - Effective from 1 April 2026", bands=(WEEKDAY, WEEKEND), ids="1", red=10, tops=None):
    rows = [[], [title], ["Days", "Red", "Amber", "Green"], *bands, ["Notes", "Times are from 2026"], HEADINGS]
    rows += [[name, ids, red, 2, 1, 50, 5, 7, 0.5] for name in NAMES]
    sheets = {"Annex 1": rows}
    if tops:
        limits = [["LV with MIC" if n == 0 else "", top] for n, top in enumerate(tops)]
        sheets["Residual Charging Bands"] = [["Group", "Upper limit"], *limits]
    with xlsxwriter.Workbook(path) as book:
        for name, cells in sheets.items():
            sheet = book.add_worksheet(name)
            for n, row in enumerate(cells):
                sheet.write_row(n, 0, row)
    return path


def zipped(path, files):
    with ZipFile(path, "w") as archive:
        for file in files:
            archive.write(file, f"charges/{file.name}")
    return path


def load(path, distributor="22", group=None, actor=COMMAND_LINE, **options):
    job = Import(actor, **options)
    import_tariffs(Source.at(path), distributor, group, job)
    return job
