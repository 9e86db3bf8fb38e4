"""Setting a distributor up, and changing its settings."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models, transaction

from customers.actors import Actor
from customers.common.bulk import batches
from customers.common.errors import Refusal
from customers.models import AuditEntry, Distributor, Role, Site
from customers.terms import DNO_AREAS, usual_nation
from transition.models import Case, Policy, Statement
from transition.rules import periods, unlikely
from transition.rules.states import DECIDED, UNASSESSED, State
from transition.workflow.effects.changes import change
from transition.workflow.effects.recording import query
from transition.workflow.locking import BATCH, open_sites, take_locks
from transition.workflow.operation import Operation

_CLOCK = {"clock", "m15", "m15_confirmed"}
_FIGURES = {"headroom", "coverage_floor", "power_factor", "keep_band"}
_NOTICES = {"notice_days", "nation"}


@dataclass
class Effect:
    """What a change of settings does to the cases."""

    redated: int = 0
    protected_again: int = 0
    falling_due: int = 0
    overdue: int = 0
    #: Decided cases that would turn out to have been protected, and those on hold that no longer would.
    held: int = 0
    released: int = 0


@change("Change the settings")
def set_up(distributor_id: str, values: Mapping[str, Any], actor: Actor, dry_run: bool = False) -> Effect:
    """`values` are fields of the distributor or its policy. Those left out stay as they are."""
    with transaction.atomic():
        distributor = Distributor.objects.select_for_update(no_key=True).filter(pk=distributor_id).first()
        if distributor:
            actor.require(Role.SUPERVISOR, distributor_id)
        else:
            area = f"{DNO_AREAS[distributor_id][1]} electricity network" if distributor_id in DNO_AREAS else ""
            distributor = Distributor(
                distributor_id, area or f"Distributor {distributor_id}", nation=usual_nation(distributor_id)
            )
        policy = Policy.objects.filter(pk=distributor_id).first() or Policy(distributor=distributor)
        own, policys = _changes(distributor, values), _changes(policy, values)
        changes = own | policys
        if "in_rehearsal" in own and not distributor._state.adding:
            _require_unstarted(distributor, own["in_rehearsal"])
        if changes.keys() & (_CLOCK | _FIGURES | _NOTICES) and not dry_run:
            # Work that is under way on the old settings must end before their cases are marked below.
            take_locks(Site.objects.filter(distributor=distributor_id).values_list("pk", flat=True))
        _save(distributor, own)
        _save(policy, policys)
        if changes:
            said = "; ".join(f"{name.replace('_', ' ')}: {_in_words(name, value)}" for name, value in changes.items())
            AuditEntry.record(actor, AuditEntry.Kind.SETTINGS, f"Settings changed. {said}", distributor_id)
        effect = effect_of(policy, actor) if _CLOCK & set(changes) else Effect()
        if not dry_run and _CLOCK & set(changes):
            _redate(policy, actor)
        if not dry_run and _FIGURES & set(changes):
            Case.objects.filter(distributor=distributor, state__in=UNASSESSED).update(figures_on=None)
        if not dry_run and _NOTICES & set(changes):
            _retarget_notices(policy)
        transaction.set_rollback(dry_run)
    return effect


def effect_of(policy: Policy, actor: Actor) -> Effect:
    effect, today = Effect(), actor.today
    held = Case.objects.filter(distributor=policy.pk, state__in=UNASSESSED)
    for migrated_on, until, provisional, state, n in held.values_list(
        "migrated_on", "protected_until", "provisional", "state"
    ).annotate(n=models.Count("pk")):
        assert migrated_on is not None
        dates = policy.dates(migrated_on)
        if (dates.protected_until, dates.provisional) != (until, provisional):
            ended = dates.protected_until < today and not dates.provisional
            effect.redated += n
            effect.protected_again += n * (state == State.ASSESSMENT_DUE and not ended)
            effect.falling_due += n * (state == State.PROTECTED and ended)
            effect.overdue += n * (ended and dates.assessment_due < today)
    decided = Case.objects.filter(distributor=policy.pk, state__in=DECIDED)
    for mpans in batches(decided.values_list("pk", "assessed_on", "on_hold"), 900):
        records = Statement.records_of([mpan for mpan, _, _ in mpans])
        for mpan, assessed_on, was_held in mpans:
            on = periods.present(records[mpan]).migrated_on
            is_held = bool(on and assessed_on and policy.rule_parameters([]).is_protected(on, assessed_on))
            effect.held += is_held and not was_held
            effect.released += was_held and not is_held
    return effect


def _require_unstarted(distributor: Distributor, in_rehearsal: bool) -> None:
    if not in_rehearsal:
        raise Refusal("A rehearsal ends on the Go live page, or with `part4 go_live`.")
    if (
        distributor.batches.exists()
        or Case.objects.filter(distributor=distributor, earlier_row="", notified_on__isnull=False).exists()
    ):
        raise Refusal(f"{distributor} has sent letters or batches, so it cannot go back to rehearsing.")


def _changes(record: Distributor | Policy, values: Mapping[str, Any]) -> dict[str, Any]:
    """A change that has been stored gives its dates and numbers as text."""
    found = {}
    for field in (field for field in record._meta.concrete_fields if field.name in values):
        found[field.name] = values[field.name]
        with suppress(ValidationError):
            found[field.name] = field.to_python(values[field.name])
    return {name: value for name, value in found.items() if getattr(record, name) != value}


def _save(record: Distributor | Policy, changes: Mapping[str, Any]) -> None:
    for name, value in changes.items():
        setattr(record, name, value)
        query(unlikely.setting(name, value))
    try:
        record.full_clean()
    except ValidationError as error:
        faults = [f"{name.replace('_', ' ').capitalize()}: {' '.join(why)}" for name, why in error.message_dict.items()]
        raise Refusal("\n".join(faults)) from None
    if changes or record._state.adding:
        record.save()


def _in_words(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "changed" if name == "logo" else "none" if value is None else str(value)


def _retarget_notices(policy: Policy) -> None:
    unsent = Case.objects.filter(distributor=policy.pk, state=State.ASSESSED)
    for on in filter(None, set(unsent.values_list("assessed_on", flat=True))):
        unsent.filter(assessed_on=on).update(next_on=policy.notice_target(on))


def _redate(policy: Policy, actor: Actor) -> None:
    # A migration that has since been reversed may have had a MIC too.
    held = Case.objects.filter(distributor=policy.pk).exclude(migrated_on=None, reversed_on=None)
    operation = Operation(actor)
    for ids in batches(sorted(set(held.values_list("point__site", flat=True))), BATCH):
        with open_sites(ids, operation, Role.SUPERVISOR, refresh=False) as locked_sites:
            for site_cases in locked_sites:
                site_cases.rework = True
