"""A caseload with stored readings, built through the command line."""

from datetime import date, datetime, timedelta
from pathlib import Path

from benchmarks import import_files as files
from benchmarks.copies import Installed
from customers.common.words import UK

TODAY = datetime.now(UK).date()
YESTERDAY = TODAY - timedelta(1)
_SHAPES = 20
#: Gives each point the months of one of the first twenty, which is far quicker than importing them.
_COPY = f"""
from django.db import connection
with connection.cursor() as cursor:
    columns = connection.introspection.get_table_description(cursor, "customers_readingblock")
    kept = ", ".join(column.name for column in columns if column.name not in ("id", "point_id"))
    cursor.execute(
        f"INSERT INTO customers_readingblock (point_id, {{kept}}) SELECT mpan, {{kept}} "
        "FROM customers_meteringpoint, customers_readingblock WHERE mpan <> point_id "
        "AND CAST(substr(mpan, 5, 8) AS integer) % {_SHAPES} = CAST(substr(point_id, 5, 8) AS integer) "
        "ORDER BY mpan, month"
    )
    if "data_check" in kept:
        # A month's checks include its MPAN. The upgrade's backfill gives the copies their own.
        cursor.execute("UPDATE customers_readingblock SET data_check = NULL, summary_check = NULL")
        from transition.workflow.upgrading import finish_upgrade
        finish_upgrade()
"""


def fill(part4: Installed, folder: Path, points: int, migrated_on: date, days: int, until: date = YESTERDAY) -> None:
    """Each point holds this many days, which end before `until`. About half are over 69 kVA."""
    part4.says("import_register", files.register(folder / "register.csv", points, migrated_on))
    part4.says("import_readings", _readings(folder / "held.csv", _SHAPES, until - timedelta(days), days))
    part4.shell(f"{_COPY}\nfrom transition.models import Case; Case.objects.update(figures_on=None)")
    part4.analyse()


def add_officer(part4: Installed) -> None:
    part4.shell(
        "from customers.models import Membership, Role, User; "
        "officer = User.objects.create(username='officer'); "
        "Membership.objects.create(user=officer, distributor_id='22', role=Role.OFFICER)"
    )


def new_day(folder: Path, points: int, on: date = YESTERDAY) -> Path:
    return _readings(folder / "day.csv", points, on, 1)


def _readings(path: Path, points: int, first: date, days: int) -> Path:
    return files.half_hour_rows(path, points, days, skip=(first - files.FIRST_DAY).days)
