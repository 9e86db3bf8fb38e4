"""The effect that a job's owner has been shown, and holding the job to it when it is saved."""

from collections.abc import Callable, Collection, Iterable
from typing import Any

import msgspec
from django.db import transaction

from customers.common.bulk import batches, insert_all
from customers.common.writes import make
from transition.models import Case, EffectLine, Job
from transition.workflow.effects.effect import CaseEffect, Effect, Totals

#: How many cases that are left out, or have changed, a page names.
NAMED = 200
HAS_CHANGED = "Its effect has changed since it was shown."
_MOST_TRIES = 4
_decode = msgspec.json.Decoder(CaseEffect).decode


class ShowAgain(Exception):
    """The effect is not what was shown, and leaving cases out cannot make it so."""


class _Differs(Exception):
    def __init__(self, mpans: set[str]) -> None:
        self.mpans = mpans


def store(job: Job, cases: Iterable[CaseEffect]) -> dict[str, Any]:
    """Replaces the job's lines, and returns what its result needs. What is queried, or an exception, comes first."""
    ordered, supplier_id = sorted(cases, key=lambda case: not (case.queries or case.exceptions)), job.user.supplier_id
    seen: list[CaseEffect] = []
    with transaction.atomic():
        job.lines.all().delete()
        for some in batches(ordered, 900):
            visible = _for_supplier(some, supplier_id) if supplier_id else {case.mpan: case for case in some}
            seen += visible.values()
            texts = {mpan: msgspec.json.encode(case).decode() for mpan, case in visible.items()}
            insert_all(
                [
                    make(EffectLine, job_id=job.pk, mpan=c.mpan, digest=c.digest, effect=texts.get(c.mpan, ""))
                    for c in some
                ]
            )
    return {"totals": msgspec.to_builtins(Totals.of(seen))}


def leave_out(job: Job, mpans: Collection[str]) -> dict[str, Any]:
    """Once it is saved, a job's lines are what it did. Returns the totals for its result."""
    for some in batches(mpans, 900):
        job.lines.filter(mpan__in=some).delete()
    if not mpans:
        return {"totals": job.result["totals"]} if "totals" in job.result else {}
    return {"totals": msgspec.to_builtins(Totals.of(cases_in(job.lines.exclude(effect=""))))}


def _for_supplier(cases: list[CaseEffect], supplier_id: str) -> dict[str, CaseEffect]:
    own = Case.objects.filter(pk__in=[case.mpan for case in cases], point__supplier=supplier_id)
    mpans = set(own.values_list("pk", flat=True))
    return {case.mpan: part for case in cases if case.mpan in mpans and (part := case.for_supplier()).values}


def cases_in(lines: Iterable[EffectLine]) -> list[CaseEffect]:
    return [_decode(line.effect) for line in lines]


def digests_shown(job: Job) -> dict[str, str] | None:
    """None for a job that a program has started for real, with no preview."""
    return dict(job.lines.values_list("mpan", "digest")) if "totals" in job.result else None


def as_shown(
    shown: dict[str, str] | None,
    run: Callable[[set[str], Callable[[Effect], None]], object],
    may_leave_all: bool = False,
) -> set[str]:
    """Runs the work until its effect is the one that was shown, and returns the MPANs that had to be left out.

    `run` is given those to leave out, and a check that it must call last in its transaction.
    """
    left_out: set[str] = set()

    def check(effect: Effect) -> None:
        if shown is not None and (differing := effect.differs_from(shown) - (left_out - effect.digests.keys())):
            if differing & left_out or not (may_leave_all or shown.keys() - differing - left_out):
                raise ShowAgain
            raise _Differs({mpan for each in differing for mpan in effect.together.get(each, [each])})

    for _ in range(_MOST_TRIES):
        try:
            run(left_out, check)
        except _Differs as differs:
            left_out |= differs.mpans
        else:
            return left_out
    raise ShowAgain
