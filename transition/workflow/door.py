"""The one way in for a change to a case: lock, reload, check the actor, change, record and save."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connection, models, transaction

from customers.actors import Actor
from customers.common._rows import Among, read_all
from customers.common._writes import store
from customers.common.bulk import batches
from customers.common.errors import Refusal
from customers.models import Distributor, MeteringPoint, Role, Site
from transition.models import Case, Flag, Policy
from transition.models._reading import cases_on
from transition.rules.states import MIGRATED
from transition.workflow._filing import Filing
from transition.workflow.dossier import Desk, Dossier, Run

#: How many sites bulk work takes in one transaction.
BATCH = 200


class Stale(Refusal):
    """The case has changed since the actor last saw it."""


def lock_sites(ids: Collection[int]) -> list[Site]:
    """Always in the same order, so that two batches cannot wait on each other.

    SQLite has no row locks; there, each transaction takes the one write lock as it begins.
    """
    take_turns(ids)
    return read_all(Site, "pk", ids, "pk")


def lock_distributors() -> dict[str, Distributor]:
    """Before any site, to add or move points, or to change the limits or tariff IDs that new points rest on."""
    return {each.pk: each for each in Distributor.objects.select_for_update(no_key=True).order_by("pk")}


def take_turns(ids: Collection[int]) -> None:
    """Locks the sites without reading them. Any draft of them is then out of date."""
    sites = Site.objects.filter(Among("pk", ids))
    if connection.features.has_select_for_update:
        list(sites.select_for_update(no_key=True).order_by("pk").values_list("pk"))
    sites.update(turn=models.F("turn") + 1)


@contextmanager
def open_sites(
    ids: Collection[int],
    run: Run,
    role: Role = Role.OFFICER,
    *,
    new: Collection[Case] = (),
    refresh: bool = True,
    guests: bool = False,
) -> Iterator[list[Dossier]]:
    """All that is done to the dossiers is saved in one transaction, or none of it is.

    `new` are cases to add. Without `refresh`, figures that are out of date are left for the sweep.
    `guests` lets in a supplier for its own points, and a customer for their own site.
    """
    with transaction.atomic():
        sites = lock_sites(ids)
        for site in sites:
            if not (guests and (site.pk == run.actor.site_id or site.distributor_id in run.actor.reach)):
                run.actor.require(role, site.distributor_id)
        desk = read_sites(sites, run)
        filing = Filing(desk, new)
        yield desk.dossiers
        store(filing.writes(refresh))


@contextmanager
def open_case(mpan: str, actor: Actor, role: Role = Role.OFFICER) -> Iterator[tuple[Dossier, Case]]:
    with open_sites([site_of(mpan)], Run(actor), role) as (dossier,):
        if all(case.mpan != mpan for case in dossier.cases):
            raise Stale(f"{mpan} has just moved to another site. Try again.")
        yield dossier, dossier.case(mpan)


@contextmanager
def unchanged_since(mpan: str, version: int | None) -> Iterator[None]:
    """Guards work that was chosen on a page showing this version of a case."""
    with transaction.atomic():
        lock_sites([site_of(mpan)])
        case = Case.objects.get(pk=mpan)
        has_new_readings = case.state in MIGRATED and case.figures_on is None and not _is_set_aside(case)
        if version is not None and (case.version != version or has_new_readings):
            raise Stale("This case has changed since you opened the page. Check it, then try again.")
        yield


def mark(cases: models.QuerySet[Case], **fields: Any) -> None:
    """Leave work on many cases for later. Their sites are locked, so that an open door cannot undo it."""
    with transaction.atomic():
        for ids in batches(sorted(set(cases.values_list("point__site", flat=True))), 900):
            take_turns(ids)
        cases.update(**fields)


def site_of(mpan: str) -> int:
    try:
        return MeteringPoint.objects.values_list("site", flat=True).get(pk=mpan)
    except MeteringPoint.DoesNotExist:
        raise Refusal(f"MPAN {mpan} is not on the register.") from None


def _is_set_aside(case: Case) -> bool:
    return case.flags.filter(kind=Flag.Kind.SET_ASIDE, cleared_at=None).exists()


def read_sites(sites: Collection[Site], run: Run) -> Desk:
    """To look at, with no lock. Nothing that is done to them is saved."""
    desk, distributors = Desk(run), {site.distributor_id for site in sites}
    policies = Policy.objects.select_related("distributor").defer("logo").in_bulk(distributors)
    dossiers = {site.pk: Dossier(desk, site, policies[site.distributor_id]) for site in sites}
    for case in cases_on(dossiers):
        dossier = dossiers[case.point.site_id]
        case._state.fields_cache["distributor"] = dossier.policy.distributor
        dossier.cases.append(case)
    desk.dossiers = list(dossiers.values())
    return desk
