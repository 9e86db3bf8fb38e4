"""A second person's answer to an exception that is waiting."""

import msgspec
from django.db import transaction

from customers.actors import Actor
from customers.common.bulk import batches
from customers.common.errors import NotAllowed, Refusal
from customers.models import Role
from transition.models import ExceptionRecord
from transition.workflow.effects.calls import make_again
from transition.workflow.effects.changes import change, describe_in
from transition.workflow.effects.effect import Call, CaseEffect
from transition.workflow.effects.recording import present_recorder, query
from transition.workflow.guards import require_reason
from transition.workflow.locking import BATCH, open_sites, sites_of
from transition.workflow.operation import Operation

Status = ExceptionRecord.Status


@change("Approve the exception")
def approve(record: ExceptionRecord, actor: Actor) -> None:
    """The change is made now, in its author's name, on the cases as they now stand."""
    _require_supervisor(record, actor)
    if _is_its_author(record, actor):
        raise NotAllowed("You asked for this exception, so another supervisor must approve it.")
    call, asked_for = msgspec.convert(_take(record).call, Call), msgspec.convert(record.effect, list[CaseEffect])
    _close(record, Status.APPROVED, "", actor)
    make_again(call, (Actor.person(record.user) if record.user else Actor(record.by)).at_time(actor.now))
    recorder = present_recorder()
    assert recorder is not None
    effect = recorder.effect()
    if [case.without_contact().values for case in effect.cases if case.exceptions] != [c.values for c in asked_for]:
        query(f"This is not the effect that {record.by} was shown, as things have changed since. Is it still right?")
    describe_in(record, effect)
    _tell_cases(record, "approve", f"{record}, asked for by {record.by}, is approved.", actor)


@transaction.atomic
def decline(record: ExceptionRecord, actor: Actor, reason: str) -> None:
    """By a supervisor, or by its author, who has thought better of it."""
    if not _is_its_author(record, actor):
        _require_supervisor(record, actor)
    _take(record)
    _close(record, Status.DECLINED, require_reason(reason, "declining it"), actor)
    _tell_cases(record, "decline", f"{record}, asked for by {record.by}, is declined. Reason: {record.answer}", actor)


def _require_supervisor(record: ExceptionRecord, actor: Actor) -> None:
    for distributor_id in record.distributors:
        actor.require(Role.SUPERVISOR, distributor_id)


def _is_its_author(record: ExceptionRecord, actor: Actor) -> bool:
    return record.user_id == (actor.user.pk if actor.user else None)


def _take(record: ExceptionRecord) -> ExceptionRecord:
    held = ExceptionRecord.objects.select_for_update(no_key=True).get(pk=record.pk)
    if held.status != Status.WAITING:
        raise Refusal(f"{held} has been {held.get_status_display().lower()} already.")
    return held


def _close(record: ExceptionRecord, status: ExceptionRecord.Status, answer: str, actor: Actor) -> None:
    record.status, record.answer, record.call = status, answer, None
    record.decided_by, record.decided_at = actor.label, actor.now
    record.save()


def _tell_cases(record: ExceptionRecord, action: str, text: str, actor: Actor) -> None:
    mpans, operation = set(record.cases.values_list("pk", flat=True)), Operation(actor)
    for ids in batches(sites_of(record.cases.all()), BATCH):
        with open_sites(ids, operation, refresh=False) as locked_sites:
            for site_cases in locked_sites:
                for case in (case for case in site_cases.cases if case.mpan in mpans):
                    site_cases.record(case, action, text)
