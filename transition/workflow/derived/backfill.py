"""The first timeline of a case that release 0.1.0 stored. It changes nothing that billing or a customer is told."""

from collections import defaultdict
from datetime import date, timedelta

from customers.common.words import day, number
from transition.charges.pricing.book import RateBook
from transition.charges.pricing.history import with_ids
from transition.letters import notified_terms
from transition.models import Case, Flag, TariffChange
from transition.models.charging import BatchRow
from transition.rules.expectations import expected_terms
from transition.rules.states import State
from transition.rules.steps import Step, Terms, applied, first_difference, step_on
from transition.rules.supplier_part import supplier_part
from transition.workflow.site_cases import SiteCases
from transition.workflow.unit_of_work import UnitOfWork


def backfill(work: UnitOfWork) -> None:
    new = [(site_cases, case) for site_cases in work.sites for case in site_cases.cases if case.timeline_on is None]
    if not new:
        return
    mpans = [case.mpan for _, case in new]
    told, unsent = defaultdict(list), defaultdict(list)
    for row in BatchRow.objects.filter(case__in=mpans):
        told[row.case_id].append(row)
    for change in TariffChange.objects.filter(case__in=mpans, batch_row=None):
        unsent[change.case_id].append(change)
    books = {case.distributor_id: RateBook(case.distributor_id) for _, case in new}
    for site_cases, case in new:
        steps = work.stored_steps[case.mpan] = work.new_timelines[case.mpan] = site_cases.timeline(case)
        case.as_billed_before = min(_about_to_be_told(site_cases, case, told[case.mpan], unsent[case.mpan]))
        waiting = case.effective_from if case.effective_from and case.mic_kva != case.mic_in_effect else date.max
        case.timeline_on, case.unbilled = min(site_cases.today, waiting - timedelta(1)), True
        is_told = case.state != State.ASSESSED
        told_of = (
            notified_terms.expected_terms(site_cases, case)
            if is_told
            else expected_terms(site_cases.facts(case), steps, site_cases.rule_parameters)
        )
        notified_terms.hold(case, [told_of])
        case.answerable = supplier_part(site_cases.facts(case)).answerable
        wanted = with_ids(steps, case.point.gsp_group, books[case.distributor_id], site_cases.facts(case))
        _compare(site_cases, case, applied(row.step for row in told[case.mpan]), wanted)


def _about_to_be_told(
    site_cases: SiteCases, case: Case, told: list[BatchRow], unsent: list[TariffChange]
) -> list[date]:
    """The days from which release 0.1.0's next batch would have had a row anyway."""
    announced = {(row.effective_from, row.mic_kva) for row in told if row.awaited}
    leaders = [case, *site_cases.in_state(State.MIC_SETTLED)] if case.mic_in_effect else [case]
    due = {(c.effective_from, c.mic_kva) for c in leaders if c.effective_from and c.mic_kva != case.mic_in_effect}
    if case.state == State.SITE_SPECIFIC:
        due.discard((case.effective_from, case.mic_kva))
    due |= {(change.effective_from, change.mic_kva) for change in unsent}
    return [date.max, *(on for on, _ in due ^ announced)]


def _compare(site_cases: SiteCases, case: Case, held: list[Step], wanted: list[Step]) -> None:
    """Its rows did not follow suppliers or name sites. Only a shared MIC is wrongly billed for that."""
    is_shared = sum(any(step.terms.mic_kva for step in site_cases.timeline(each)) for each in site_cases.cases) > 1

    def as_billed(steps: list[Step]) -> list[Step]:
        named = (
            s.terms._replace(supplier="", site=s.terms.site * (is_shared and bool(s.terms.mic_kva))) for s in steps
        )
        return applied(Step(step.on, terms) for step, terms in zip(steps, named, strict=True))

    held, wanted = as_billed(held), as_billed(wanted)
    first = first_difference(held, wanted)
    if first and case.as_billed_before and first < case.as_billed_before:
        case.misbilled_from = first
        was, right = (described(step_on(steps, first).terms) for steps in (held, wanted))
        text = f"From {day(first)} billing holds {was}, and the facts give {right}. An officer can send the correction."
        site_cases.keep_flags(case, Flag.Kind.MISBILLED, {"upgrade": (Flag.Kind.MISBILLED, text)})


def described(terms: Terms, with_id: bool = True) -> str:
    if not terms.tariff:
        return "no tariff under Part 4"
    mic = f" at {number(terms.mic_kva)} kVA" if terms.mic_kva else ""
    site = f", shared by the site {terms.site}" if terms.site else ""
    code = f" (ID {terms.tariff_id})" if terms.tariff_id else " (no ID)"
    return f"{terms.tariff}{code * with_id}{mic}{site}"
