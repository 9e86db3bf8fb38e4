"""Released functions and properties that the product no longer needs. `customers.common.released` leads here."""

import inspect
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from customers.actors import Actor
from customers.common.writes import store
from customers.models import Upload
from customers.readings.store import Block, blocks_of
from transition.charges.billing import unbilled
from transition.charges.pricing.book import RateBook
from transition.charges.pricing.limits import known_limits
from transition.models import Case, SetAside, TimelineStep
from transition.models.charging import BatchRow
from transition.rules.bands import Limits
from transition.rules.facts import FactSource, Kind, Values
from transition.rules.register_changes import EVENTS, VALUES, as_value
from transition.rules.steps import Step
from transition.rules.tariff_timeline import would_be
from transition.rules.tariffs import Ground, Tariff
from transition.staff.access import StaffRequest
from transition.staff.actions.base import Action
from transition.staff.actions.page import submit
from transition.workflow.derived import consumption, reconcile, timelines
from transition.workflow.intake.events import taking_back
from transition.workflow.intake.register import row_facts
from transition.workflow.operation import Operation
from transition.workflow.site_cases import SiteCases
from transition.workflow.unit_of_work import UnitOfWork


def change(
    dossier: SiteCases,
    case: Case,
    tariff: Tariff,
    mic_kva: Decimal | None,
    on: date,
    why: str,
    ground: Ground | None = None,
) -> None:
    if not tariff.name:
        end(dossier, case, on, why)
    elif (tariff.name, mic_kva) != (case.tariff, case.mic_in_effect):
        new_values: Values = {Kind.MIC: (as_value(mic_kva), on)}
        new_values |= {Kind.BAND: (tariff.band, on)} if tariff.band and not mic_kva else {}
        dossier.add_facts(case, FactSource.STAFF, new_values, dated=True, reason=why, ground=ground or "")


def for_mic(dossier: SiteCases, case: Case, mic_kva: Decimal | None, on: date) -> Tariff:
    return would_be(dossier.facts(case), on, mic_kva, case.annual_kwh, dossier.rule_parameters)


def protect(dossier: SiteCases, case: Case) -> None:
    correct_start(dossier, case)
    follow_consumption(dossier, case)


def correct_start(dossier: SiteCases, case: Case) -> None:
    if case.migrated_on:
        dossier.add_facts(case, FactSource.STAFF, {Kind.MIGRATION: (None, case.migrated_on)})


def end(dossier: SiteCases, case: Case, on: date, why: str) -> None:
    dossier.add_facts(case, FactSource.STAFF, {Kind.WITHDRAWAL: (why, on)})


def follow_consumption(dossier: SiteCases, case: Case) -> None:
    if case.migrated_on:
        consumption.estimate_band(dossier, case, case.migrated_on)


def follow_register(dossier: SiteCases, case: Case, ground: Ground | None) -> None:
    take_changes(dossier, case, ["voltage", "band", "domestic", "final_demand", "related"])


def take_changes(dossier: SiteCases, case: Case, changed: Collection[str]) -> None:
    given = {**vars(dossier.site), **vars(case.point)}
    values = {name: given[name] for name in changed if name in VALUES and given.get(name) not in (None, "")}
    row_facts.take_facts(dossier, case, values, "The register")
    dossier.site_has_changed()


def take_events(dossier: SiteCases, case: Case, values: Mapping[str, Any]) -> str | None:
    notes = row_facts.take_facts(dossier, case, {n: v for n, v in values.items() if n in EVENTS}, "The register")
    reconcile.reconcile_site(dossier)
    return row_facts.take_plan(dossier, case, values) or next(iter(notes), None)


def make_way(work: UnitOfWork) -> None:
    store(timelines.replaced_rows(work))


def draft_all(read: object, file: object) -> Iterator[Any]:
    """`take_all` merges readings as it saves them, so there is nothing to prepare."""
    return iter(())


def limits(operation: Operation) -> list[Limits]:
    return known_limits()


def rate_books(operation: Operation) -> type[RateBook]:
    return RateBook


def blocks(work: UnitOfWork) -> dict[str, list[Block]]:
    return blocks_of(work.mpans)


def set_aside(work: UnitOfWork) -> dict[int, list[int]]:
    return SetAside.slots_of(work.site_ids)


def uploads(work: UnitOfWork) -> dict[int, dict[str, str]]:
    ids = {pk for months in work.upload_ids.values() for ids in months.values() for pk in ids}
    return {pk: {"name": each.name, "sha256": each.sha256} for pk, each in Upload.objects.in_bulk(ids).items()}


def open_flags(work: UnitOfWork) -> set[tuple[str, str]]:
    return {(mpan, flag.kind) for mpan, flags in work.flags.items() for flag in flags if not flag.cleared_at}


def unneeded_list(work: UnitOfWork) -> list[Any]:
    """An edited row had to be put on a list to be saved. Now every edit is."""
    return []


def on_offer(case: Case, today: date) -> list[BatchRow]:
    cases = Case.objects.filter(pk=case.pk)
    with transaction.atomic():
        cases.update(as_billed_before=None)
        rows = unbilled.pending(case.distributor_id, today, cases).rows
        transaction.set_rollback(True)
    return rows


def effect_of(mpan: str, actor: Actor, key: str) -> dict[Case, tuple[list[Step], list[Step]]]:
    cases = Case.objects.filter(point__site__points=mpan).order_by("pk")
    with transaction.atomic():
        before = TimelineStep.steps_of(cases)
        inspect.unwrap(taking_back.take_back)(mpan, actor, key, "To see its effect")
        after = TimelineStep.steps_of(cases)
        found = {case: (before[case.mpan], after[case.mpan]) for case in cases}
        transaction.set_rollback(True)
    return found


def attempt(request: StaffRequest, action: type[Action], case: Case) -> tuple[Action, bool]:
    form, response = submit(request, action, case, case.get_absolute_url())
    return form, response is not None
