"""The one way to change a case: lock its site, load it, check the actor, change it and save."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.db import connection, models, transaction

from customers.actors import Actor
from customers.common.bulk import batches
from customers.common.errors import Refusal
from customers.models import Distributor, MeteringPoint, Role, Site
from transition.models import Case, Flag, Policy
from transition.models.loading import cases_on
from transition.rules.states import MIGRATED
from transition.workflow.derived import backfill, new_rules
from transition.workflow.derived.updating import update_derived
from transition.workflow.operation import Operation
from transition.workflow.site_cases import SiteCases
from transition.workflow.unit_of_work import UnitOfWork

#: How many sites bulk work takes in one transaction.
BATCH = 200
_LOCKED_AT_ONCE = 900
Watcher = Callable[[Collection[int]], None]
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


class Stale(Refusal):
    """The case has changed since the actor last saw it."""


@contextmanager
def open_sites(
    ids: Collection[int],
    operation: Operation,
    role: Role = Role.OFFICER,
    *,
    new: Collection[Case] = (),
    refresh: bool = True,
    guests: bool = False,
) -> Iterator[list[SiteCases]]:
    """All that is done to the sites is saved in one transaction, or none of it is.

    `new` are cases to add. Without `refresh`, figures that are out of date are left for the sweep.
    `guests` lets in a supplier for its own points, and a customer for their own site.
    """
    actor = operation.actor
    with transaction.atomic():
        sites = lock_sites(ids)
        for site in sites:
            is_theirs = site.pk == actor.site_id or site.pk in actor.site_ids or site.distributor_id in actor.reach
            if not (guests and is_theirs):
                actor.require(role, site.distributor_id)
        work = _load_up_to_date(sites, operation)
        _add_cases(work, new)
        yield work.sites
        update_derived(work, refresh)
        work.flush()


@contextmanager
def open_case(mpan: str, actor: Actor, role: Role = Role.OFFICER) -> Iterator[tuple[SiteCases, Case]]:
    with open_sites([site_of(mpan)], Operation(actor), role) as (site_cases,):
        if all(case.mpan != mpan for case in site_cases.cases):
            raise Stale(f"{mpan} has just moved to another site. Try again.")
        yield site_cases, site_cases.case(mpan)


@contextmanager
def unchanged_since(mpan: str, version: int | None) -> Iterator[None]:
    """Guards work that was chosen on a page showing this version of a case."""
    with transaction.atomic():
        take_locks([site_of(mpan)])
        case = Case.objects.get(pk=mpan)
        has_new_readings = case.state in MIGRATED and case.figures_on is None and not _is_set_aside(case)
        if version is not None and (case.version != version or has_new_readings):
            raise Stale("This case has changed since you opened the page. Check it, then try again.")
        yield


def lock_sites(ids: Collection[int]) -> list[Site]:
    """As `take_locks`, and returns the sites."""
    if _watcher.get():
        take_locks(ids)
    return list(Site.objects.filter(pk__in=ids).select_for_update(no_key=True).order_by("pk"))


def take_locks(ids: Iterable[int]) -> None:
    """Locks the sites until the transaction ends. The order is fixed, so that two batches cannot wait on each other.

    SQLite has no row locks; there, each transaction takes the one write lock as it begins.
    """
    watcher, has_row_locks = _watcher.get(), connection.features.has_select_for_update
    ordered = sorted(set(ids)) if watcher or has_row_locks else []
    for some in batches(ordered if has_row_locks else (), _LOCKED_AT_ONCE):
        list(Site.objects.filter(pk__in=some).select_for_update(no_key=True).order_by("pk").values_list("pk"))
    if watcher:
        watcher(ordered)


@contextmanager
def watching_locks(watcher: Watcher | None) -> Iterator[None]:
    """It is told of each site that is locked, before anything there has changed."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def lock_distributors() -> dict[str, Distributor]:
    """Before any site, to add or move points, or to change the limits or tariff IDs that new points rest on."""
    return {each.pk: each for each in Distributor.objects.select_for_update(no_key=True).order_by("pk")}


def mark(cases: models.QuerySet[Case], **fields: Any) -> None:
    """Leaves work on many cases for the sweep. Their sites are locked, so that a change under way cannot undo it."""
    with transaction.atomic():
        take_locks(cases.values_list("point__site", flat=True))
        cases.update(**fields)


def site_of(mpan: str) -> int:
    try:
        return MeteringPoint.objects.values_list("site", flat=True).get(pk=mpan)
    except MeteringPoint.DoesNotExist:
        raise Refusal(f"MPAN {mpan} is not on the register.") from None


def sites_of(cases: models.QuerySet[Case]) -> list[int]:
    """In the order in which they are locked."""
    return sorted(set(cases.values_list("point__site", flat=True)))


def read_sites(sites: Collection[Site], operation: Operation) -> UnitOfWork:
    """It takes no lock. Only a caller that holds the sites' locks may flush the result."""
    work, distributors = UnitOfWork(operation), {site.distributor_id for site in sites}
    policies = Policy.objects.select_related("distributor").defer("logo").in_bulk(distributors)
    by_id = {site.pk: SiteCases(work, site, policies[site.distributor_id]) for site in sites}
    cases = cases_on(by_id)
    for case in cases:
        site_cases = by_id[case.point.site_id]
        # Set directly, as Django's descriptors take longer than the rest of loading a case.
        case._state.fields_cache["distributor"] = site_cases.policy.distributor
        case.point._state.fields_cache["site"] = site_cases.site
        site_cases.cases.append(case)
    work.sites = list(by_id.values())
    work.track(sites, cases)
    return work


def _load_up_to_date(sites: list[Site], operation: Operation) -> UnitOfWork:
    """What an upgrade has left undone is done first, so that it is never mistaken for the effect of a change."""
    work = read_sites(sites, operation)
    backfill.backfill(work)
    if not new_rules.apply(work):
        return work
    update_derived(work, refresh=False)
    work.flush()
    return read_sites(sites, operation)


def _add_cases(work: UnitOfWork, new: Collection[Case]) -> None:
    by_id = {site_cases.site.pk: site_cases for site_cases in work.sites}
    for case in new:
        by_id[case.point.site_id].cases.append(case)
    work.track((), new)


def _is_set_aside(case: Case) -> bool:
    return case.flags.filter(kind=Flag.Kind.SET_ASIDE, cleared_at=None).exists()
