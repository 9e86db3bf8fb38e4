"""Items 1 to 5: timelines, and what billing has been told."""

from collections.abc import Iterator
from datetime import date

from customers.common.words import day, number, series
from transition.charges.pricing.history import with_ids
from transition.models import Case
from transition.models.charging import BillingPosition
from transition.rules.periods import phases
from transition.rules.steps import Step, applied, first_difference, step_on, with_missing_ids
from transition.workflow.site_cases import SiteCases
from transition.workflow.unit_of_work import UnitOfWork
from transition.workflow.verification.failures import Failure


def check(work: UnitOfWork) -> Iterator[Failure]:
    told = BillingPosition.steps_held([case.mpan for site_cases in work.sites for case in site_cases.cases])
    for site_cases in work.sites:
        for case in site_cases.cases:
            steps = work.stored_steps[case.mpan]
            yield from _follows_facts(site_cases, case, steps)
            yield from _within_part_4(site_cases, case, steps)
            if not case.unbilled and case.as_billed_before != date.max:
                wanted = with_ids(steps, case.point.gsp_group, work.book(site_cases.policy.pk), site_cases.facts(case))
                if on := first_difference(
                    with_missing_ids(applied(told[case.mpan]), wanted), wanted, case.as_billed_before or date.min
                ):
                    yield Failure(case.mpan, 2, f"The rows that billing has had do not give its timeline on {day(on)}.")
        if len(site_cases.cases) > 1:
            yield from _one_mic(site_cases)


def _follows_facts(site_cases: SiteCases, case: Case, steps: list[Step]) -> Iterator[Failure]:
    """One that waits for the sweep may be behind."""
    if case.changes_on <= site_cases.today:
        return
    if steps != site_cases.timeline(case) and (on := first_difference(steps, site_cases.timeline(case))):
        yield Failure(case.mpan, 1, f"Its stored timeline is not the one that its facts give, from {day(on)}.")
    elif step_on(steps, max(site_cases.today, case.timeline_on or date.min)).terms[:2] != (
        case.tariff,
        case.mic_in_effect,
    ):
        yield Failure(case.mpan, 1, "The tariff or MIC that it shows for today is not its timeline's.")


def _within_part_4(site_cases: SiteCases, case: Case, steps: list[Step]) -> Iterator[Failure]:
    history = phases(site_cases.facts(case))
    for on in sorted({step.on for step in steps} | {phase.since for phase in history[1:]}):
        terms, phase = step_on(steps, on).terms, next(phase for phase in reversed(history) if phase.since <= on)
        if terms.tariff and (not phase.migrated_on or phase.disconnected_on):
            yield Failure(case.mpan, 3, f"It has a tariff on {day(on)}, when it was not both migrated and connected.")
        elif terms.mic_kva and phase.migrated_on and site_cases.rule_parameters.is_protected(phase.migrated_on, on):
            yield Failure(case.mpan, 3, f"It has a MIC on {day(on)}, when it was protected.")


def _one_mic(site_cases: SiteCases) -> Iterator[Failure]:
    timelines = {case.mpan: site_cases.work.stored_steps[case.mpan] for case in site_cases.cases}
    for on in sorted({max(step.on, site_cases.today) for steps in timelines.values() for step in steps}):
        mics = {mpan: mic for mpan, steps in timelines.items() if (mic := step_on(steps, on).terms.mic_kva)}
        if len(set(mics.values())) > 1:
            what = f"Its site has MICs of {series(map(number, sorted(set(mics.values()))))} kVA at once."
            yield from (Failure(mpan, 5, what) for mpan in mics)
            return
