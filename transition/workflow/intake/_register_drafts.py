"""Drafting a register's sites before its transaction. A draft that no longer holds is done again under the lock."""

from collections.abc import Collection, Iterable
from functools import partial
from typing import IO, Any, NamedTuple

from django.db import transaction

from customers.common._crew import share_out
from customers.common._rows import make
from customers.common._waiting_list import WaitingList
from customers.common._writes import Write, new_keys, store
from customers.common.bulk import batches
from customers.files.records import Record
from customers.imports import Import
from customers.models import Distributor, Site, Supplier
from transition.models import Case, Policy
from transition.models.charging import AddedLimits, ChosenTariffId, Schedule
from transition.workflow._drafts import FEW, Turns, draft, overtaken_in, read_sites_now
from transition.workflow.door import BATCH
from transition.workflow.dossier import Dossier, Run
from transition.workflow.intake import _arrivals as arrivals
from transition.workflow.intake._register_placing import SiteRows, by_site, has_been_added, new_points
from transition.workflow.intake._register_repeats import digests_to_keep, sites_named
from transition.workflow.intake._register_site import Taken, row_of, take_rows

#: So few new sites can be stored in one transaction without keeping anyone waiting.
_MOST_AT_ONCE = 2000
_DRAFTING = "Working out the register"


class _Drafted(NamedTuple):
    site_ids: list[int]
    turns: Turns
    taken: Taken
    #: Its place among the writes that are waiting, or None if they are stored and hidden.
    place: int | None


class Drafts:
    def __init__(self, good: list[Record], job: Import, file: IO[bytes], most_forecast: int) -> None:
        self._job, self._settings, self.run = job, _settings(), Run(job.actor)
        self._sites, self._left = by_site(good, self.run)
        self._writes: WaitingList[list[Write]] = WaitingList(file, ())
        self._drafted: list[_Drafted] = []
        self.refresh = len(self._sites) + len(self._left) <= most_forecast
        self.is_worth_hiding = sum(pk < 0 for pk in self._sites) > _MOST_AT_ONCE and not job.dry_run
        self._hides = False

    def make(self, hiding: bool) -> None:
        if self._job.findings.problems and not self._job.skip_bad_rows:
            return  # It will be refused, once the rows that are left have been checked too.
        pieces, self._hides = batches(self._sites.values(), BATCH), hiding
        for n, found in enumerate(share_out(partial(_draft, self.run, self.refresh), pieces)):
            self._job.findings.progress(_DRAFTING, n * BATCH / len(self._sites))
            for ids, turns, writes, taken in found:
                if taken is None:
                    self._leave(ids)
                elif hiding and max(ids) < 0 and arrivals.can_be_hidden(writes):
                    self._store_hidden(_Drafted(ids, turns, taken, None), writes)
                else:
                    self._drafted.append(_Drafted(ids, turns, taken, len(self._writes)))
                    self._writes.extend([writes])

    def check(self, late: list[Record]) -> list[Record]:
        """Locks the sites, gives up any draft that no longer holds, and returns `late` with the rows that have none."""
        is_unsettled, is_all_there = _settings() != self._settings, self._is_all_hidden()
        drafted, self._drafted = self._drafted, []
        self._left += late
        # The other rows' sites are locked in the same pass, in order, or a sweep could deadlock with this.
        *lost, _ = overtaken_in([*(each.turns for each in drafted), dict.fromkeys(sites_named(self._left), -1)])
        for each, is_lost in zip(drafted, lost, strict=True):
            if each.place is not None:
                is_lost = is_lost or has_been_added(self._of(each))
            elif not is_all_there:
                is_lost = len(arrivals.still_hidden(new_points(self._of(each)))) < len(each.site_ids)
            if is_unsettled or is_lost:
                self._leave(each.site_ids)
            else:
                self._drafted.append(each)
        return sorted(self._left, key=lambda record: record.values["mpan"])

    def save(self) -> None:
        for each in self._drafted:
            if each.place is not None and not self._job.dry_run:
                sites = self._of(each)
                arrivals.make_way(record for site in sites for record in site.records)
                _store(sites, self._writes[each.place])
            self._job.distributors.update(site.distributor_id for site in self._of(each))
            each.taken.tell(self._job)
        if self._hides:
            if not self._is_all_hidden():
                raise RuntimeError("The points that are waiting to be shown are not those that were drafted.")
            arrivals.show_all()

    def _is_all_hidden(self) -> bool:
        sites = (site for each in self._drafted if each.place is None for site in self._of(each))
        return sum(len(site.new_mpans) for site in sites) == arrivals.hidden_count()

    def _store_hidden(self, drafted: _Drafted, writes: list[Write]) -> None:
        sites = self._of(drafted)
        with transaction.atomic():
            if has_been_added(sites):
                self._leave(drafted.site_ids)
                return
            ids = _store(sites, writes)
            arrivals.hide({mpan: ids[site.site_id] for site in sites for mpan in site.new_mpans})
        self._drafted.append(drafted)

    def _of(self, drafted: _Drafted) -> list[SiteRows]:
        return [self._sites[pk] for pk in drafted.site_ids]

    def _leave(self, ids: Iterable[int]) -> None:
        self._left += (record for pk in ids for record in self._sites[pk].records)


def _store(sites: list[SiteRows], writes: list[Write]) -> dict[int, int]:
    """Returns the IDs that the new sites were given."""
    new = [site.site_id for site in sites if site.site_id < 0]
    ids = dict(zip(new, new_keys(Site, len(new)), strict=True)) if new else {}
    add_suppliers(suppliers_in(record for site in sites for record in site.records))
    store(_with_ids(write, ids) for write in writes)
    return ids


def suppliers_in(records: Iterable[Record]) -> set[str]:
    return {record.values["supplier_id"] for record in records if record.values.get("supplier_id")}


def add_suppliers(ids: Collection[str]) -> None:
    Supplier.objects.bulk_create([Supplier(pk=pk) for pk in sorted(ids)], ignore_conflicts=True)


def _settings() -> object:
    """All that a draft rests on, besides its sites."""
    tables = Policy, Distributor, AddedLimits, Schedule, ChosenTariffId
    return [list(model._default_manager.order_by("pk").values_list()) for model in tables]


def _draft(run: Run, refresh: bool, some: list[SiteRows]) -> list[tuple[list[int], Turns, list[Write], Taken | None]]:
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


def _take_sites(by_id: dict[int, SiteRows], dossiers: list[Dossier]) -> Taken | None:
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
