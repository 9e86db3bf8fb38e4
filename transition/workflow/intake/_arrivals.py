"""Storing a large register's new points ahead of its transaction, out of sight. See `customers.models._arriving`."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from django.db import connection, transaction
from filelock import FileLock

from customers.common._rows import make, read_among
from customers.common._writes import Write, adding, deleting, store
from customers.common.bulk import batches
from customers.files.records import Record
from customers.models import Contact, MeteringPoint, Site
from customers.models._arriving import Arriving, key_of
from transition.models import Case, Event, Flag, Statement, TariffChange, TimelineStep

#: What can be hidden. Each row is listed before any that it refers to.
_OF_A_POINT = (Event, Flag, Statement, TariffChange, TimelineStep, Case, Contact, MeteringPoint)
_TABLES = {model._meta.db_table for model in (*_OF_A_POINT, Site)}
_BATCH = 500


@contextmanager
def hiding(wanted: bool) -> Iterator[bool]:
    """Whether points may be hidden, which only one import does at a time. Any that are not shown by its end go."""
    with ExitStack() as stack:
        is_ours = False
        if wanted and connection.vendor == "sqlite" and not connection.in_atomic_block:
            with suppress(OSError):
                stack.enter_context(FileLock(f"{connection.settings_dict['NAME']}.arriving", timeout=0))
                is_ours = True
                _remove_all()
                stack.callback(_remove_all)
        yield is_ours


def remove_abandoned() -> None:
    """What an import that was killed has left."""
    with hiding(Arriving.objects.exists()):
        pass


def can_be_hidden(writes: Iterable[Write]) -> bool:
    return all(write.table in _TABLES for write in writes)


def hide(sites: dict[str, int]) -> None:
    """In the transaction that stores these points."""
    store(adding([make(Arriving, mpan=mpan, site_id=site_id) for mpan, site_id in sites.items()]))


def hidden_count() -> int:
    return Arriving.objects.count()


def still_hidden(mpans: Collection[str]) -> set[int]:
    """The sites of those that are."""
    return {row[0] for some in batches(mpans, _BATCH) for row in read_among(Arriving, "pk", some, ("site_id",))}


def show_all() -> None:
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {Arriving._meta.db_table}")


def make_way(records: Iterable[Record]) -> None:
    """For the points and sites of rows that are being saved. An import that hid them will take its own rows again."""
    if Arriving.objects.exists():
        rows = [record.values for record in records]
        names = {(row["mpan"][:2], row["reference"]) for row in rows if "reference" in row}
        hidden = Site._base_manager.filter(pk__in=Arriving.objects.values("site_id"))
        ids = still_hidden({row["mpan"] for row in rows})
        for some in batches((reference for _, reference in names), _BATCH):
            found = hidden.filter(reference__in=some).values_list("pk", "distributor", "reference")
            ids.update(pk for pk, *name in found if tuple(name) in names)
        remove(ids)


def remove(site_ids: Collection[int]) -> None:
    for ids in batches(site_ids, _BATCH):
        with transaction.atomic():
            hidden = dict(read_among(Arriving, "site_id", ids, ("mpan", "site_id")))
            store(write for model in _OF_A_POINT for write in deleting(model, key_of(model).column or "", hidden))
            store([*deleting(Site, "id", set(hidden.values())), *deleting(Arriving, "mpan", hidden)])


def _remove_all() -> None:
    remove(set(Arriving.objects.values_list("site_id", flat=True)))
