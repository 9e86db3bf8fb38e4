"""Drafting a register's sites before its transaction. A site that a point joins or leaves is left for the lock."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from typing import IO, Any, NamedTuple

from customers.common._crew import share_out
from customers.common._rows import Among, make, read_among, read_values
from customers.common._waiting_list import WaitingList
from customers.common._writes import Write, new_keys, store
from customers.common.bulk import batches
from customers.files.records import Record
from customers.imports import Import
from customers.models import Distributor, MeteringPoint, Site, Supplier
from customers.terms import implied_by
from transition.models import Case, Policy
from transition.pricing.limits import known_limits
from transition.workflow._drafts import FEW, Turns, draft, overtaken_in, read_sites_now
from transition.workflow.door import BATCH
from transition.workflow.dossier import Dossier, Run
from transition.workflow.intake._register_repeats import digests_to_keep
from transition.workflow.intake._register_site import Taken, merged, row_of, take_rows

_BATCH = 900
_DRAFTING = "Working out the register"


@dataclass(slots=True)
class _SiteRows:
    #: A site that is to be added has a number under 0, until it is saved.
    site_id: int
    distributor_id: str
    reference: str
    by_point: dict[str, list[Record]] = field(default_factory=dict)
    new_mpans: list[str] = field(default_factory=list)

    @property
    def records(self) -> Iterator[Record]:
        return (record for records in self.by_point.values() for record in records)


class _Drafted(NamedTuple):
    site_ids: list[int]
    turns: Turns
    taken: Taken
    #: Its place among the writes that are waiting.
    place: int


class Drafts:
    def __init__(self, good: list[Record], job: Import, file: IO[bytes], most_forecast: int) -> None:
        self._job, self._settings, self.run = job, _settings(), Run(job.actor)
        by_point: dict[str, list[Record]] = defaultdict(list)
        for record in good:
            by_point[record.values["mpan"]].append(record)
        held = _held(by_point)
        self._sites, self._left = _by_site(by_point, held)
        self._writes: WaitingList[list[Write]] = WaitingList(file, ())
        self._drafted: list[_Drafted] = []
        self.refresh = len(self._sites) + len(self._left) <= most_forecast
        if job.findings.problems and not job.skip_bad_rows:
            return  # It will be refused, once the rows that are left have been checked too.
        _fix_group_means((records for mpan, records in by_point.items() if mpan not in held), self.run)
        pieces = batches(self._sites.values(), BATCH)
        for n, found in enumerate(share_out(partial(_draft, self.run, self.refresh), pieces)):
            job.findings.progress(_DRAFTING, n * BATCH / len(self._sites))
            for ids, turns, writes, taken in found:
                if taken is None:
                    self._leave(ids)
                else:
                    self._drafted.append(_Drafted(ids, turns, taken, len(self._writes)))
                    self._writes.extend([writes])

    def check(self) -> list[Record]:
        """Locks the sites, gives up any draft that no longer holds, and returns the rows that have no draft."""
        is_unsettled, drafted, self._drafted = _settings() != self._settings, self._drafted, []
        for each, is_lost in zip(drafted, overtaken_in([each.turns for each in drafted]), strict=True):
            if is_unsettled or is_lost or _has_been_added([self._sites[pk] for pk in each.site_ids]):
                self._leave(each.site_ids)
            else:
                self._drafted.append(each)
        return sorted(self._left, key=lambda record: record.values["mpan"])

    def save(self) -> None:
        sites = [self._sites[pk] for each in self._drafted for pk in each.site_ids]
        new = [site.site_id for site in sites if site.site_id < 0]
        ids = dict(zip(new, new_keys(Site, len(new)), strict=True)) if new else {}
        add_suppliers(suppliers_in(record for site in sites for record in site.records))
        self._job.distributors.update(site.distributor_id for site in sites)
        for each in self._drafted:
            store(_with_ids(write, ids) for write in self._writes[each.place])
            each.taken.tell(self._job)

    def _leave(self, ids: Iterable[int]) -> None:
        self._left += (record for pk in ids for record in self._sites[pk].records)


def suppliers_in(records: Iterable[Record]) -> set[str]:
    return {record.values["supplier_id"] for record in records if record.values.get("supplier_id")}


def add_suppliers(ids: Collection[str]) -> None:
    Supplier.objects.bulk_create([Supplier(pk=pk) for pk in sorted(ids)], ignore_conflicts=True)


def _by_site(
    by_point: dict[str, list[Record]], held: dict[str, tuple[int, str]]
) -> tuple[dict[int, _SiteRows], list[Record]]:
    """The sites that can be drafted, by ID, and the rows of the others."""
    named = _named({r.values["reference"] for some in by_point.values() for r in some if "reference" in r.values})
    sites, left, numbers = dict[int, _SiteRows](), set[int](), count(-1, -1)
    for mpan, records in by_point.items():
        given = sorted({record.values["reference"] for record in records if "reference" in record.values})
        ids = [named.setdefault((mpan[:2], reference), next(numbers)) for reference in given]
        site_id, reference = held.get(mpan) or ((ids[0], given[0]) if given else (next(numbers), ""))
        if any(pk != site_id for pk in ids):
            left.update([site_id, *ids])
        site = sites.get(site_id) or sites.setdefault(site_id, _SiteRows(site_id, mpan[:2], reference))
        site.by_point[mpan] = records
        site.new_mpans += [mpan] * (mpan not in held)
    left.update(
        pk for pk, site in sites.items() if len({r.values.get("existing_mic_kva") for r in site.records} - {None}) > 1
    )
    in_order = sorted(sites.keys() - left, key=lambda pk: (pk < 0, abs(pk)))
    return {pk: sites[pk] for pk in in_order}, [r for pk in sites.keys() & left for r in sites[pk].records]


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


def _has_been_added(sites: list[_SiteRows]) -> bool:
    """Whether somebody else has added a point or site that these would."""
    new = {(site.distributor_id, site.reference) for site in sites if site.site_id < 0 and site.reference}
    return bool(_held(m for site in sites for m in site.new_mpans) or new & _named(name for _, name in new).keys())


def _settings() -> object:
    """All that a draft rests on, besides its sites."""
    policies = Policy.objects.order_by("pk").values_list()
    return list(policies), list(Distributor.objects.order_by("pk").values_list()), known_limits()


def _fix_group_means(new_points: Iterable[list[Record]], run: Run) -> None:
    """With the file's new points in them, so that every point in the file is given the same."""
    joining = defaultdict(list)
    for values in (merged(records, run.actor.today) for records in new_points):
        is_domestic = values.get("domestic", implied_by("", "", values.get("profile_class"))["domestic"])
        if "annual_kwh" in values and values.get("final_demand", True) and not (is_domestic or values.get("related")):
            joining[values["mpan"][:2]].append(values["annual_kwh"])
    for distributor_id, kwh in joining.items():
        run._fix_group_mean(distributor_id, kwh)


def _draft(run: Run, refresh: bool, some: list[_SiteRows]) -> list[tuple[list[int], Turns, list[Write], Taken | None]]:
    """Sites that cannot be drafted are halved, until few enough are left for the lock."""
    by_id = {site.site_id: site for site in some}
    sites = read_sites_now([pk for pk in by_id if pk > 0]) + [
        make(Site, id=site.site_id, distributor_id=site.distributor_id, reference=site.reference)
        for site in some
        if site.site_id < 0
    ]
    made = draft(sites, run, partial(_take_sites, by_id), refresh)
    if made and made.result:
        return [(list(by_id), *made)]
    if len(some) <= FEW:
        return [(list(by_id), {}, [], None)]
    return _draft(run, refresh, some[: len(some) // 2]) + _draft(run, refresh, some[len(some) // 2 :])


def _take_sites(by_id: dict[int, _SiteRows], dossiers: list[Dossier]) -> Taken | None:
    """None if a site has changed since its rows were placed on it."""
    rows, taken, desk = {}, Taken(), dossiers[0].desk
    for dossier in dossiers:
        site, held = by_id[dossier.site.pk], {case.mpan: case.point for case in dossier.cases}
        if site.reference != dossier.site.reference or site.by_point.keys() - held.keys() != set(site.new_mpans):
            return None
        distributor = dossier.policy.distributor
        rows[site.site_id] = [row_of(some, held.get(m), distributor, desk.today) for m, some in site.by_point.items()]
        for row in rows[site.site_id]:
            if row.is_new:
                row.point.site_id = site.site_id
                desk.add(row.point)
                dossier.cases.append(Case.for_new(row.point))
            elif row.changed:
                desk.changed_points.append(row.point)
    for dossier in dossiers:
        notes, ours = len(taken.notes), rows[dossier.site.pk]
        take_rows(dossier, ours, {}, taken)
        dossier.row_digests = digests_to_keep(ours, desk.today) if len(taken.notes) == notes else {}
    return taken


def _with_ids(write: Write, ids: dict[int, int]) -> Write:
    name = "id" if write.table == Site._meta.db_table else "site_id"
    held: list[Any] | None = write.columns.get(name)
    return write.with_values(**{name: [ids.get(pk, pk) for pk in held]}) if ids and held else write
