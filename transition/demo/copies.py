"""A large demo is filled out with copies of cases that have been through the workflow, each under its own MPAN."""

from collections.abc import Sequence

from django.db import models, transaction

from customers.common.bulk import batches
from customers.common.writes import Write, adding, new_keys, store
from customers.models import Contact, MeteringPoint, Site
from transition.demo.portfolio import Point, invented_mpan
from transition.models import Case, Event, Flag, Statement, TariffChange, TimelineStep

#: Each table that is copied, with its column of MPANs.
_TABLES: dict[type[models.Model], str] = {
    MeteringPoint: "mpan",
    Contact: "point_id",
    Case: "point_id",
    **dict.fromkeys((Statement, TimelineStep, TariffChange, Event, Flag), "case_id"),
}


def add_copies(originals: Sequence[Point], numbers: range) -> None:
    """The originals have no readings or letters, and billing has not yet been told of them."""
    mpans = [point.mpan for point in originals if "Site reference" not in point.row]
    rows = _rows_of(mpans)
    for some in batches(numbers, len(mpans)):
        with transaction.atomic():
            _copy(
                rows if len(some) == len(mpans) else _rows_of(mpans[: len(some)]), dict(zip(mpans, some, strict=False))
            )


def _rows_of(mpans: list[str]) -> list[Write]:
    sites = list(Site.objects.filter(points__in=mpans).order_by("pk"))
    found = adding(sites)
    for model, column in _TABLES.items():
        found += adding(list(model._default_manager.filter(**{f"{column}__in": mpans}).order_by("pk")), leave=["id"])
    return found


def _copy(rows: list[Write], numbers: dict[str, int]) -> None:
    sites, *others = rows
    site_ids = dict(zip(sites.columns["id"], new_keys(Site, len(numbers)), strict=True))
    mpans = {old: invented_mpan(n) for old, n in numbers.items()}
    serials = {old: f"EX{n:07}" for old, n in numbers.items()}
    tables = {model._meta.db_table: column for model, column in _TABLES.items()}
    points = others[0].columns
    was = dict(zip(points["mpan"], points["meter_serials"], strict=True))
    store([sites.with_values(id=list(site_ids.values()))])
    for write in others:
        held, column = write.columns, tables[write.table]
        new: dict[str, list[object]] = {column: [mpans[old] for old in held[column]]}
        if write.table == MeteringPoint._meta.db_table:
            new["site_id"] = [site_ids[pk] for pk in held["site_id"]]
            new["meter_serials"] = [serials[old] for old in held[column]]
        elif write.table == Case._meta.db_table:
            texts = zip(held[column], held["search"], strict=True)
            new["search"] = [
                t.replace(old, mpans[old]).replace(was[old].lower(), serials[old].lower()) for old, t in texts
            ]
            new["row_digest"] = [None] * len(numbers)
        store([write.with_values(**new)])
