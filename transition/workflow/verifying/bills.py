"""Items 1 to 5: timelines, and what billing has been told."""

from collections.abc import Iterator
from datetime import date

from customers.common.words import day, number, series
from transition.models import Case
from transition.models.charging import BatchRow
from transition.pricing.history import with_ids
from transition.rules.spells import phases
from transition.rules.steps import Step, applied, first_difference, step_on
from transition.workflow.dossier import Desk, Dossier
from transition.workflow.verifying.failures import Failure


def check(desk: Desk) -> Iterator[Failure]:
    told = BatchRow.steps_of([case.mpan for dossier in desk.dossiers for case in dossier.cases])
    for dossier in desk.dossiers:
        for case in dossier.cases:
            steps = desk.stored_steps[case.mpan]
            yield from _follows_facts(dossier, case, steps)
            yield from _within_part_4(dossier, case, steps)
            if not case.unbilled and case.as_billed_before != date.max:
                wanted = with_ids(steps, case.point.gsp_group, desk.book(dossier.policy.pk))
                if on := first_difference(applied(told[case.mpan]), wanted, case.as_billed_before or date.min):
                    yield Failure(case.mpan, 2, f"The rows that billing has had do not give its timeline on {day(on)}.")
        if len(dossier.cases) > 1:
            yield from _one_mic(dossier)


def _follows_facts(dossier: Dossier, case: Case, steps: list[Step]) -> Iterator[Failure]:
    """One that waits for the sweep may be behind."""
    if case.changes_on <= dossier.today:
        return
    if steps != dossier.timeline(case) and (on := first_difference(steps, dossier.timeline(case))):
        yield Failure(case.mpan, 1, f"Its stored timeline is not the one that its facts give, from {day(on)}.")
    elif step_on(steps, max(dossier.today, case.timeline_on or date.min)).terms[:2] != (
        case.tariff,
        case.mic_in_effect,
    ):
        yield Failure(case.mpan, 1, "The tariff or MIC that it shows for today is not its timeline's.")


def _within_part_4(dossier: Dossier, case: Case, steps: list[Step]) -> Iterator[Failure]:
    history = phases(dossier.facts(case))
    for on in sorted({step.on for step in steps} | {phase.since for phase in history[1:]}):
        terms, phase = step_on(steps, on).terms, next(phase for phase in reversed(history) if phase.since <= on)
        if terms.tariff and (not phase.migrated_on or phase.disconnected_on):
            yield Failure(case.mpan, 3, f"It has a tariff on {day(on)}, when it was not both migrated and connected.")
        elif terms.mic_kva and phase.migrated_on and dossier.regime.is_protected(phase.migrated_on, on):
            yield Failure(case.mpan, 3, f"It has a MIC on {day(on)}, when it was protected.")


def _one_mic(dossier: Dossier) -> Iterator[Failure]:
    timelines = {case.mpan: dossier.desk.stored_steps[case.mpan] for case in dossier.cases}
    for on in sorted({max(step.on, dossier.today) for steps in timelines.values() for step in steps}):
        mics = {mpan: mic for mpan, steps in timelines.items() if (mic := step_on(steps, on).terms.mic_kva)}
        if len(set(mics.values())) > 1:
            what = f"Its site has MICs of {series(map(number, sorted(set(mics.values()))))} kVA at once."
            yield from (Failure(mpan, 5, what) for mpan in mics)
            return
