"""Watching a change. Every change locks its sites first, so that is when their positions are noted."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from django.db.models import Max, Q

from customers.actors import Actor
from customers.common.bulk import batches
from customers.models import AuditEntry
from transition.models import Case, Event
from transition.rules.states import MIGRATED
from transition.workflow.effects.comparing import compare, judge
from transition.workflow.effects.effect import Call, CaseEffect, Effect
from transition.workflow.effects.positions import Position, positions_on
from transition.workflow.effects.pounds import Pricer
from transition.workflow.isolating import change_each
from transition.workflow.locking import BATCH, sites_of, watching_locks
from transition.workflow.operation import Operation
from transition.workflow.site_cases import SiteCases

Report = Callable[[str, float], None]


class TooLarge(Exception):
    """The change reaches more sites than its caller can wait for."""

    def __init__(self, call: Call) -> None:
        self.call = call


class Recorder:
    def __init__(self, actor: Actor, report: Report, most_sites: int | None) -> None:
        self._actor, self._report, self._most_sites = actor, report, most_sites
        self._operation = Operation(actor.job("Part4"))
        self._before: dict[str, Position] = {}
        #: For each site that has been locked, the last event that there was then.
        self._last_events: dict[int, int] = {}
        self._last_entry = AuditEntry.objects.aggregate(last=Max("pk", default=0))["last"]
        #: The outermost `@change` that has been called. Without one, the change is a file's or a feed's.
        self.call: Call | None = None
        self.queries: list[str] = []

    def note_sites(self, ids: Collection[int]) -> None:
        """Work that was waiting for the sweep is done first, so that it is not taken for the change's effect."""
        new = sorted(set(ids) - self._last_events.keys())
        if self.call and self._most_sites and len(new) + len(self._last_events) > self._most_sites:
            raise TooLarge(self.call)
        for some in self._in_batches(new, "Reading the cases"):
            self._catch_up(some)
            self._before |= positions_on(some, self._actor.today)
            self._last_events |= dict.fromkeys(some, Event.objects.aggregate(last=Max("pk", default=0))["last"])

    def effect(self) -> Effect:
        """Call this in the change's transaction, once it is done. What it left for the sweep is done now."""
        effect, pricer = Effect(call=self.call, queries=self.queries), Pricer(self._actor.today)
        for ids in self._in_batches(sorted(self._last_events), "Working out the effect"):
            self._catch_up(ids)
            after, on_site = positions_on(ids, self._actor.today), defaultdict(list)
            history = self._history(after)
            for mpan, position in sorted(after.items()):
                on_site[position.case.point__site].append(mpan)
                if case := self._case_effect(position, history[mpan], pricer):
                    effect.cases.append(case)
                    effect.together[mpan] = on_site[position.case.point__site]
        effect.cases.sort(key=lambda case: case.mpan)
        entries = AuditEntry.objects.filter(pk__gt=self._last_entry, by=self._actor.label).order_by("pk")
        effect.notes = list(dict.fromkeys(entries.values_list("text", flat=True)))
        return effect

    def _case_effect(self, after: Position, history: list[str], pricer: Pricer) -> CaseEffect | None:
        before, today = self._before.get(after.case.pk), self._actor.today
        if before == after and not history:
            return None
        case = compare(before, after, today)
        case.history, case.pounds = history, pricer.difference(before, after) if before else 0
        if before and self.call:
            judge(case, before, after, today)
        return None if case == CaseEffect(case.mpan) else case

    def _history(self, after: dict[str, Position]) -> dict[str, list[str]]:
        found, since = (
            defaultdict(list),
            {mpan: self._last_events[each.case.point__site] for mpan, each in after.items()},
        )
        events = Event.objects.filter(case__in=after, pk__gt=min(since.values(), default=0))
        for pk, mpan, text in events.values_list("pk", "case", "text"):
            if pk > since[mpan]:
                found[mpan].append(text)
        return found

    def _catch_up(self, ids: list[int]) -> None:
        behind = Q(state__in=MIGRATED, figures_on=None) | Q(changes_on__lte=self._actor.today)
        if due := sites_of(Case.objects.filter(behind, point__site__in=ids)):
            with watching_locks(None):
                change_each(due, self._operation, _bring_up_to_date)

    def _in_batches(self, ids: list[int], stage: str) -> Iterator[list[int]]:
        for n, some in enumerate(batches(ids, BATCH)):
            if len(ids) > BATCH:
                self._report(stage, n * BATCH / len(ids))
            yield some


def _bring_up_to_date(site_cases: SiteCases) -> int:
    site_cases.rework = any(case.changes_on <= site_cases.today for case in site_cases.cases)
    return 1


_recorder: ContextVar[Recorder | None] = ContextVar("recorder", default=None)


@contextmanager
def recording(actor: Actor, report: Report = lambda *_: None, most_sites: int | None = None) -> Iterator[Recorder]:
    recorder = Recorder(actor, report, most_sites)
    token = _recorder.set(recorder)
    try:
        with watching_locks(recorder.note_sites):
            yield recorder
    finally:
        _recorder.reset(token)


def present_recorder() -> Recorder | None:
    return _recorder.get()


def query(text: str | None) -> None:
    """Asks whoever is making the change whether a value is right, before it is saved."""
    if text and (recorder := _recorder.get()):
        recorder.queries.append(text)
