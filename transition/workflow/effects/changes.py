"""Running a change, and keeping it only if it may be kept. A preview is the same run, rolled back."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar, cast

import msgspec
from django.db import transaction

from customers.actors import Actor
from customers.common.bulk import batches
from customers.common.errors import Refusal
from transition.models import ExceptionRecord, Policy
from transition.workflow.effects.calls import describe
from transition.workflow.effects.effect import Effect
from transition.workflow.effects.recording import Report, present_recorder, recording

P = ParamSpec("P")
R = TypeVar("R")
Status = ExceptionRecord.Status
#: The function by which a second person makes a change that has been waiting.
APPROVAL = "transition.workflow.administration.approvals.approve"


class AwaitsApproval(Refusal):
    def __init__(self, record: ExceptionRecord) -> None:
        self.record = record
        super().__init__(
            f"This is an exception, so it waits for a supervisor other than {record.by} to approve it "
            f"({record}). Nothing has changed yet."
        )


def change(title: str) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Marks a function by which a person changes things. It takes an `actor`, and arguments that can be stored.

    However it is called, any exception that it makes is recorded, or else put in the queue for approval.
    """

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        signature = inspect.signature(function)

        @wraps(function)
        def watched(*args: P.args, **kwargs: P.kwargs) -> R:
            arguments = signature.bind(*args, **kwargs).arguments
            if recorder := present_recorder():
                recorder.call = recorder.call or describe(function, title, arguments)
                return function(*args, **kwargs)
            effect = attempt(lambda: watched(*args, **kwargs), arguments["actor"])
            if effect.needs_approval:
                raise AwaitsApproval(ask_for_approval(effect, arguments["actor"]))
            return cast(R, effect.result)

        return watched

    return decorate


def preview(work: Callable[[], Any], actor: Actor, report: Report = lambda *_: None) -> Effect:
    return attempt(work, actor, lambda _: False, report)


def attempt(
    work: Callable[[], Any],
    actor: Actor,
    may_keep: Callable[[Effect], bool] = lambda _: True,
    report: Report = lambda *_: None,
    most_sites: int | None = None,
) -> Effect:
    """It is rolled back unless `may_keep` agrees, and it needs nobody else's approval."""
    with transaction.atomic():
        with recording(actor, report, most_sites) as recorder:
            result = work()
            effect = recorder.effect()
        effect.result = result
        is_exception = any(case.exceptions for case in effect.cases) and not _is_an_approval(effect)
        effect.needs_approval = is_exception and _policies(effect).filter(second_approval=True).exists()
        effect.is_kept = may_keep(effect) and not effect.needs_approval
        if effect.is_kept and is_exception:
            _record(effect, actor, Status.MADE)
        transaction.set_rollback(not effect.is_kept)
    return effect


@transaction.atomic
def ask_for_approval(effect: Effect, actor: Actor) -> ExceptionRecord:
    """Asking twice for the same thing asks once."""
    assert effect.call is not None
    waiting = ExceptionRecord.objects.filter(status=Status.WAITING)
    for mpans in batches((case.mpan for case in effect.cases if case.exceptions), 900):
        if earlier := waiting.filter(cases__in=mpans).first():
            if earlier.call != msgspec.json.decode(msgspec.json.encode(effect.call)):
                raise Refusal(f"{earlier} is waiting for approval already. It must be approved or declined first.")
            return earlier
    return _record(effect, actor, Status.WAITING)


def describe_in(record: ExceptionRecord, effect: Effect) -> None:
    """Saves the record, with the effect on each case that is an exception."""
    cases = [case.without_contact() for case in effect.cases if case.exceptions]
    record.effect = msgspec.to_builtins(cases)
    record.distributors = sorted({case.mpan[:2] for case in cases}) or record.distributors
    record.save()
    for some in batches(cases, 900):
        record.cases.add(*(case.mpan for case in some))  # type: ignore[arg-type]


def _record(effect: Effect, actor: Actor, status: ExceptionRecord.Status) -> ExceptionRecord:
    call = effect.call
    assert call is not None
    record = ExceptionRecord(at=actor.now, by=actor.label, user=actor.user, title=call.title, reason=call.reason)
    record.status, record.call = status, msgspec.to_builtins(call) if status == Status.WAITING else None
    describe_in(record, effect)
    return record


def _is_an_approval(effect: Effect) -> bool:
    return effect.call is not None and effect.call.function == APPROVAL


def _policies(effect: Effect) -> Any:
    return Policy.objects.filter(pk__in={case.mpan[:2] for case in effect.cases if case.exceptions})
