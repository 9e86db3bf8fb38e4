"""How every form saves: what must be shown first is shown, and no page claims a change that was not made."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import msgspec
from django.contrib import messages
from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from customers.actors import Actor
from transition.jobs import runner
from transition.jobs.changes import result_of
from transition.models import Job
from transition.workflow.effects import changes
from transition.workflow.effects.effect import Call, Effect
from transition.workflow.effects.recording import TooLarge

AS_IT_WAS = "what you entered is what Part4 already holds"
#: A change to more sites than this is worked out in the background.
_MOST_SITES_IN_A_REQUEST = 200
_WRITES = "part4.writes"


def save(
    request: HttpRequest,
    actor: Actor,
    work: Callable[[], Any],
    done: str,
    then: str,
    *,
    everyday: bool = False,
    always_show: bool = False,
    why_not: str = AS_IT_WAS,
) -> HttpResponse:
    """Runs the work, and either keeps it and goes to `then`, or rolls it back and goes to a page of its effect.

    It is shown first if it is queried or needs approval. Unless it is an `everyday` step, it is also shown if it alters
    a billed day, a deadline or many cases. Only a function that is marked `@change` can be shown. If what the work
    returns has a page, that takes the place of `then`.
    """

    def may_keep(effect: Effect) -> bool:
        is_notable = (effect.is_weighty and not everyday) or (always_show and bool(effect.cases or effect.notes))
        return effect.call is None or not (is_notable or effect.is_queried)

    try:
        effect = changes.attempt(work, actor, may_keep, most_sites=_MOST_SITES_IN_A_REQUEST)
    except TooLarge as large:
        return redirect(_job(request, actor, large.call, done, then, Job.Status.WAITING))
    if not effect.is_kept:
        assert effect.call is not None
        job = _job(request, actor, effect.call, done, then, Job.Status.REHEARSED)
        Job.objects.filter(pk=job.pk).update(result=result_of(job, effect))
        return redirect(job)
    if effect.call and not (effect.cases or effect.notes):
        report_nothing(request, why_not)
    else:
        report(request, done, why_not, [] if actor.supplier_id else effect.sentences)
    return redirect(effect.result if hasattr(effect.result, "get_absolute_url") else then)


def report(request: HttpRequest, done: str, why_not: str = AS_IT_WAS, details: Sequence[str] = ()) -> None:
    """The only way to tell somebody of a success. If the request has changed no row, it says that instead."""
    if request.META.get(_WRITES):
        messages.success(request, "\n".join([done, *details]))
    else:
        report_nothing(request, why_not)


def report_nothing(request: HttpRequest, why_not: str = AS_IT_WAS) -> None:
    messages.info(request, f"Nothing changed, as {why_not}.")


@contextmanager
def counting_writes(request: HttpRequest) -> Iterator[None]:
    def count(execute: Callable[..., Any], sql: str, params: Any, many: bool, context: dict[str, Any]) -> Any:
        result = execute(sql, params, many, context)
        # SQLite does not count the rows that a statement returns until they have been fetched.
        if sql.startswith(("INSERT", "UPDATE", "DELETE")) and (context["cursor"].rowcount or " RETURNING " in sql):
            request.META[_WRITES] = True
        return result

    with connection.execute_wrapper(count):
        yield


def _job(request: HttpRequest, actor: Actor, call: Call, done: str, then: str, status: Job.Status) -> Job:
    assert actor.user is not None
    options: dict[str, Any] = {
        "call": msgspec.to_builtins(call),
        "done": done,
        "then": then,
        "back": request.get_full_path(),
    }
    options["is_large"] = status == Job.Status.WAITING
    return runner.create(Job.Kind.CHANGE, actor.user, options, preview=True, status=status)
