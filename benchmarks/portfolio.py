"""Filling an empty installation with invented cases, for the benchmarks that run inside Django."""

from collections.abc import Callable
from datetime import date

import numpy as np
from django.db import connection
from django.utils import timezone

from customers.actors import COMMAND_LINE
from customers.common.bulk import batches, insert_all
from customers.files.records import Record
from customers.imports import Import
from customers.models import ReadingBlock, Upload
from customers.mpan import with_check_digit
from customers.readings.series import Series
from customers.readings.slots import first_slot
from transition.demo.loads import TRADES, load
from transition.project.database import prepare_database
from transition.workflow.administration.distributors import set_up
from transition.workflow.intake.readings import take_readings
from transition.workflow.intake.register.importing import take_register
from transition.workflow.upgrading import finish_upgrade

TODAY = timezone.localdate()
_SHAPES = 20


def add_points(count: int, migrated_on: Callable[[int], date]) -> list[str]:
    prepare_database()
    set_up(
        "22", {"email": "connections@example.com", "phone": "01632 960000", "address": "1 Example Square"}, COMMAND_LINE
    )
    mpans, job = [with_check_digit(f"2299{n:08}") for n in range(count)], Import(COMMAND_LINE)
    rows = (
        {
            "mpan": mpan,
            "address": f"{n} Example Road",
            "migrated_on": migrated_on(n),
            "annual_kwh": 90_000,
            "contact_email": f"site{n}@example.com",
        }
        for n, mpan in enumerate(mpans)
    )
    with job.all_or_nothing():
        take_register([Record("invented", n, row) for n, row in enumerate(rows)], job)
    _analyse()
    return mpans


def add_year_of_readings(mpans: list[str], first: date, days: int = 366) -> None:
    """Twenty load shapes, half of them over 69 kVA, are imported. The other points hold copies of them."""
    random, job = np.random.default_rng(1), Import(COMMAND_LINE)
    upload = Upload.objects.create(kind=Upload.Kind.READINGS, name="invented", size=0, at=timezone.now())
    shapes = []
    for n, mpan in enumerate(mpans[:_SHAPES]):
        series = Series.empty(first_slot(first), first_slot(first) + days * 48)
        kwh, kvarh = load(TRADES[n % len(TRADES)], 40 + 60 * (n % 2), first, 366, random)
        channels = np.stack([kwh, kvarh, kvarh / 9]).reshape(3, -1).round(1) * 1000
        series.values[:] = [np.resize(channel, days * 48) for channel in channels]
        shapes.append((mpan, series))
    with job.all_or_nothing():
        take_readings(shapes, upload, job)
        held = [list(ReadingBlock.objects.filter(point=mpan).values()) for mpan in mpans[:_SHAPES]]
        for batch in batches(list(enumerate(mpans))[_SHAPES:], 500):
            insert_all([ReadingBlock(**(block | _own(mpan))) for n, mpan in batch for block in held[n % _SHAPES]])
    finish_upgrade()
    _analyse()


def _own(mpan: str) -> dict[str, str | None]:
    """A month's checks include its MPAN. The upgrade's backfill gives the copies their own."""
    return {"point_id": mpan, "data_check": None, "summary_check": None}


def _analyse() -> None:
    """As PostgreSQL does by itself within a minute of a large import."""
    if connection.vendor == "postgresql":
        connection.cursor().execute("ANALYZE")
