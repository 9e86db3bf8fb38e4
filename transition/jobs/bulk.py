"""Doing one thing to every case that matches a filter."""

from collections import Counter, defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import Count, Q, QuerySet

from customers.actors import Actor
from customers.common.bulk import batches
from customers.common.errors import Refusal
from customers.models import User
from transition.alerts.debts import ANY_DEBT
from transition.alerts.tasks import DOUBTED
from transition.jobs import shown
from transition.jobs.progress import Keep, Report
from transition.letters.kinds import OF_THE_FIRST_YEAR, LetterKind
from transition.letters.sending import first_year_letters
from transition.models import Case, ExceptionRecord, Job
from transition.rules.mic_changes import FirstYearUse
from transition.rules.states import State
from transition.workflow.administration import casework
from transition.workflow.assessments.in_bulk import Tally, confirm_if_clean
from transition.workflow.effects import changes
from transition.workflow.effects.effect import CaseEffect, Effect
from transition.workflow.intake.suppliers import chasing
from transition.workflow.locking import BATCH, open_sites
from transition.workflow.operation import Operation
from transition.workflow.site_cases import SiteCases

#: For each kind of work, why a case is left out. The first that fits applies.
_LEFT_OUT: dict[str, dict[str, Q]] = {
    Job.Kind.ASSIGN: {},
    Job.Kind.CONFIRM: {
        "Not due for assessment": ~Q(state=State.ASSESSMENT_DUE),
        "An exception is waiting for approval": Q(pk__in=ExceptionRecord.waiting_mpans()),
        "May be outside Part 4, or decided already": DOUBTED,
        "Has review reasons, so needs a person": ~Q(review_reasons=""),
    },
    Job.Kind.CHASE: {"Its supplier owes nothing on it": ~ANY_DEBT},
    Job.Kind.OVER_MIC: {"Not over its MIC in its first year": ~Q(first_year_use=FirstYearUse.OVER)},
    Job.Kind.UNDER_MIC: {"Not under 70% of its MIC in its first year": ~Q(first_year_use=FirstYearUse.UNDER)},
}


def preview(kind: str, cases: QuerySet[Case]) -> tuple[QuerySet[Case], dict[str, int]]:
    """The cases that would be taken, and how many would be left out for each reason."""
    left: Counter[str] = Counter()
    for why, where in _LEFT_OUT[kind].items():
        left[why], cases = cases.filter(where).count(), cases.exclude(where)
    if kind == Job.Kind.CHASE:
        for supplier, distributor, n in (
            cases.order_by().values_list("point__supplier", "distributor").annotate(Count("pk"))
        ):
            if cause := chasing.why_not(supplier, distributor):
                left[cause.rstrip(".")] += n
                cases = cases.exclude(point__supplier=supplier, distributor=distributor)
    return cases, dict(+left)


def confirmed_with(cases: QuerySet[Case]) -> int:
    """How many other points share a site with these, and so are confirmed with them."""
    chosen = cases.order_by()
    shared = chosen.filter(point__site__reference__gt="").values("point__site")
    return Case.objects.filter(point__site__in=shared, state=State.ASSESSMENT_DUE).exclude(pk__in=chosen).count()


def work(job: Job, report: Report, keep: Keep = lambda _: None) -> dict[str, Any]:
    """`options` holds the MPANs that were chosen, so that the work cannot grow while it waits.

    It goes a batch at a time. A run that takes over from another begins after the last site that was saved.
    """
    run = _Run(job, keep)
    if job.for_real and job.kind == Job.Kind.CHASE and not job.saved:
        run.chase()
    sites = sorted(pk for pk in run.chosen if pk > run.so_far["last_site"])
    for n, ids in enumerate(batches(sites, BATCH)):
        report("Working through the cases", n * BATCH / len(sites))
        (run.save if job.for_real else run.rehearse)(ids)
    result = {name: run.so_far[name] for name in ("done", "left_count", "left")} | {"left_out": job.options["left_out"]}
    return result | (shown.leave_out(job, run.left_out) if job.for_real else shown.store(job, run.effects))


class _Run:
    def __init__(self, job: Job, keep: Keep) -> None:
        self._actor, self._keep, self._shown = Actor.person(job.user), keep, shown.digests_shown(job)
        self._step, self._operation = _step(job, set(job.options["mpans"])), Operation(self._actor)
        self._owing: set[tuple[str, str]] = set()
        self.chosen: dict[int, list[str]] = defaultdict(list)
        for batch in batches(job.options["mpans"], 900):
            held = Case.objects.filter(pk__in=batch).values_list("pk", "point__site", "point__supplier", "distributor")
            for mpan, site_id, supplier, distributor in held:
                self.chosen[site_id].append(mpan)
                self._owing.add((supplier or "", distributor))
        self.so_far: dict[str, Any] = job.saved or {"last_site": 0, "done": 0, "left_count": 0, "left": []}
        self.effects: list[CaseEffect] = []
        self.left_out: set[str] = set()

    @transaction.atomic
    def chase(self) -> None:
        for supplier, distributor in self._owing:
            chasing.chase(supplier, distributor, self._actor)
        self._keep(self.so_far)

    def rehearse(self, ids: list[int]) -> None:
        effect = changes.preview(partial(self._change, ids, set()), self._actor)
        self.effects += effect.cases
        self._count(ids, effect.result)

    def save(self, ids: list[int]) -> None:
        def run_once(left_out: set[str], check: Callable[[Effect], None]) -> None:
            def may_keep(effect: Effect) -> bool:
                check(effect)
                effect.result.left |= dict.fromkeys(left_out, shown.HAS_CHANGED)
                self._count(ids, effect.result)
                self._keep(self.so_far)
                return True

            changes.attempt(partial(self._change, ids, left_out), self._actor, may_keep)

        mpans = Case.objects.filter(point__site__in=ids).values_list("pk", flat=True)
        digests = self._shown and {mpan: self._shown[mpan] for mpan in mpans if mpan in self._shown}
        self.left_out |= shown.as_shown(digests, run_once, may_leave_all=True)

    def _change(self, ids: list[int], left_out: set[str]) -> Tally:
        with open_sites(ids, self._operation, refresh=False) as locked_sites:
            taken = (each for each in locked_sites if left_out.isdisjoint(case.mpan for case in each.cases))
            return Tally.of(map(self._step, taken))

    def _count(self, ids: list[int], tally: Tally) -> None:
        mpans = {mpan for pk in ids for mpan in self.chosen[pk]}
        self.so_far.update(_with(self.so_far, tally, mpans), last_site=ids[-1])


def _with(so_far: dict[str, Any], tally: Tally, mpans: set[str]) -> dict[str, Any]:
    left = dict.fromkeys(mpans - set(tally.done), "It had moved on since the preview.") | tally.left
    return {
        "done": so_far["done"] + len(tally.done),
        "left_count": so_far["left_count"] + len(left),
        "left": sorted([*map(tuple, so_far["left"]), *left.items()])[: shown.NAMED],
    }


def _step(job: Job, mpans: set[str]) -> Callable[[SiteCases], Tally]:
    # A job that was queued by release 0.3.0 has one `owner`, in place of an owner for each site.
    owners, owner = dict(job.options.get("owners", ())), job.options.get("owner")
    people = User.objects.in_bulk({owner, *owners.values()} - {None})
    at_limit = set(job.options.get("at_band_limit", ()))

    def step(site_cases: SiteCases) -> Tally:
        cases, tally = [case for case in site_cases.cases if case.mpan in mpans], Tally()
        if job.kind == Job.Kind.CONFIRM:
            confirm_if_clean([site_cases], tally, any(case.mpan in at_limit for case in cases))
            return tally
        for case in site_cases.cases if job.kind == Job.Kind.ASSIGN else cases:
            try:
                if job.kind == Job.Kind.ASSIGN:
                    casework.assign(site_cases, case, people.get(owners.get(site_cases.site.pk, owner)))
                elif job.kind in OF_THE_FIRST_YEAR:
                    first_year_letters.write(site_cases, case, LetterKind(job.kind))
                else:
                    site_cases.record(case, "chase", f"{case.point.supplier_id} was chased for what it owes.")
                tally.done.append(case.mpan)
            except Refusal as refusal:
                tally.left[case.mpan] = str(refusal)
        return tally

    return step
