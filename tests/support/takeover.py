"""A distributor's own records of what it did before Part4, and its billing system's extracts."""

from datetime import date

from tests.support.files import write_rows

MIGRATED = date(2024, 6, 3)
STAYS = {"Assessed on": "20/06/2025", "Outcome": "Aggregated", "Notice sent": "24/06/2025"}
AGREED = STAYS | {
    "Outcome": "Site specific",
    "MIC kVA": 120,
    "Settled as": "agreed",
    "Settled on": "10/08/2025",
    "Effective from": "01/09/2025",
}
OPEN = {
    "Assessed on": "10/12/2026",
    "Outcome": "Site specific",
    "MIC kVA": 120,
    "Notice sent": "14/12/2026",
    "Reply by": "15/01/2027",
}


def early(world, kva=None, **cells):
    return world.add(kva, **{"migration_date": MIGRATED, "band": 2, **cells})


def decide(world, rows):
    path = write_rows(world.folder / "decisions.csv", [{"MPAN": point, **row} for point, row in rows.items()])
    return world.command("import_decisions", path)


def extract(world, *rows):
    headings = ("MPAN", "From", "To", "Tariff", "MIC kVA", "Tariff ID")
    return write_rows(world.folder / "extract.csv", [dict(zip(headings, row, strict=False)) for row in rows])
