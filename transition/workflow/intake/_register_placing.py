"""Putting a register's rows on their sites with no lock. A site that a point joins or leaves is left for the lock."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count

from django.db import transaction

from customers.common._rows import Among, read_among, read_values
from customers.common.bulk import batches
from customers.files.records import Record
from customers.imports import Import
from customers.models import Distributor, MeteringPoint, Site
from customers.terms import implied_by
from transition.workflow.dossier import Run
from transition.workflow.intake._register_site import merged
from transition.workflow.intake.register_checks import with_one_mic_each
from transition.workflow.intake.register_sites import Sites

_BATCH = 900


@dataclass(slots=True)
class SiteRows:
    #: A site that is to be added has a number under 0, until it is saved.
    site_id: int
    distributor_id: str
    reference: str
    by_point: dict[str, list[Record]] = field(default_factory=dict)
    new_mpans: list[str] = field(default_factory=list)

    @property
    def records(self) -> Iterator[Record]:
        return (record for records in self.by_point.values() for record in records)


def by_site(good: list[Record], run: Run) -> tuple[dict[int, SiteRows], list[Record]]:
    """The sites that can be drafted, by ID, and the rows of the others."""
    by_point = rows_by_point(good)
    held = _held(by_point)
    named = _named({r.values["reference"] for r in good if "reference" in r.values})
    sites, left, numbers = dict[int, SiteRows](), set[int](), count(-1, -1)
    for mpan, records in by_point.items():
        given = sorted({record.values["reference"] for record in records if "reference" in record.values})
        ids = [named.setdefault((mpan[:2], reference), next(numbers)) for reference in given]
        site_id, reference = held.get(mpan) or ((ids[0], given[0]) if given else (next(numbers), ""))
        if any(pk != site_id for pk in ids):
            left.update([site_id, *ids])
        site = sites.get(site_id) or sites.setdefault(site_id, SiteRows(site_id, mpan[:2], reference))
        site.by_point[mpan] = records
        site.new_mpans += [mpan] * (mpan not in held)
    left.update(
        pk for pk, site in sites.items() if len({r.values.get("existing_mic_kva") for r in site.records} - {None}) > 1
    )
    in_order = sorted(sites.keys() - left, key=lambda pk: (pk < 0, abs(pk)))
    drafted, rest = {pk: sites[pk] for pk in in_order}, [r for pk in sites.keys() & left for r in sites[pk].records]
    new = [site.by_point[mpan] for site in drafted.values() for mpan in site.new_mpans]
    if any(record.values["mpan"] not in held for record in rest):
        new += (records for mpan, records in rows_by_point(_not_refused(rest, run)).items() if mpan not in held)
    _fix_group_means(new, run)
    return drafted, rest


def rows_by_point(records: Iterable[Record]) -> dict[str, list[Record]]:
    found = defaultdict(list)
    for record in records:
        found[record.values["mpan"]].append(record)
    return found


def _not_refused(records: list[Record], run: Run) -> list[Record]:
    """A rehearsal. Their faults are reported when they are taken."""
    job = Import(run.actor)
    with transaction.atomic():
        kept = with_one_mic_each(Sites(records, run.actor.today).place(records, job), job)
        transaction.set_rollback(True)
    return kept


def _held(mpans: Iterable[str]) -> dict[str, tuple[int, str]]:
    """The ID and reference of each point's site."""
    names = "pk", "site", "site__reference"
    return {row[0]: row[1:] for some in batches(mpans, _BATCH) for row in read_among(MeteringPoint, "pk", some, names)}


def _named(references: Iterable[str]) -> dict[tuple[str, str], int]:
    sites = (
        Site.objects.exclude(reference="").filter(Among("reference", some)) for some in batches(references, _BATCH)
    )
    ours = Distributor.objects.values("pk")  # With both conditions, the index of references can be used.
    rows = (read_values(some.filter(distributor__in=ours), "distributor", "reference", "pk") for some in sites)
    return {row[:2]: row[2] for some in rows for row in some}


def new_points(sites: list[SiteRows]) -> list[str]:
    return [mpan for site in sites for mpan in site.new_mpans]


def has_been_added(sites: list[SiteRows]) -> bool:
    """Whether somebody else has added a point or site that these would."""
    new = {(site.distributor_id, site.reference) for site in sites if site.site_id < 0 and site.reference}
    return bool(_held(new_points(sites)) or new & _named(name for _, name in new).keys())


def _fix_group_means(new_points: Iterable[list[Record]], run: Run) -> None:
    """With the file's new points in them, so that every point in the file is given the same."""
    joining = defaultdict(list)
    for values in (merged(records, run.actor.today) for records in new_points):
        is_domestic = values.get("domestic", implied_by("", "", values.get("profile_class"))["domestic"])
        if "annual_kwh" in values and values.get("final_demand", True) and not (is_domestic or values.get("related")):
            joining[values["mpan"][:2]].append(values["annual_kwh"])
    for distributor_id, kwh in joining.items():
        run._fix_group_mean(distributor_id, kwh)
