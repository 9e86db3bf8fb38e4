"""Confirming a site's outcome (para 182), which freezes its figures and queues the Clause 19.16 notice."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.common.words import day, number, series
from customers.common.writes import make
from customers.models import Role
from customers.readings.sources import summarise_sources
from transition.letters import letter_queue
from transition.letters.kinds import LetterKind
from transition.models import Assessment, Case, Flag
from transition.rules.outcome import Outcome, Recommendation
from transition.rules.states import CONCLUDED, SETTLING, State
from transition.workflow.derived import damage, figures, reconcile, waiting
from transition.workflow.derived.decisions import mic_held, reallocations_ahead
from transition.workflow.derived.figures import Figures
from transition.workflow.effects.changes import change
from transition.workflow.guards import require_possible, require_reason
from transition.workflow.locking import open_case
from transition.workflow.site_cases import SiteCases

MOST_MIC_KVA = 1_000_000


@dataclass(frozen=True)
class Decision:
    """What is left out follows the recommendation."""

    outcome: Outcome | None = None
    mic_kva: Decimal | None = None
    reason: str = ""


@change("Confirm the outcome")
def confirm_case(mpan: str, actor: Actor, decision: Decision) -> None:
    with open_case(mpan, actor) as (site_cases, case):
        confirm(site_cases, case, decision)


@change("Revise the proposal")
def revise(mpan: str, actor: Actor, decision: Decision) -> None:
    """Answer a dispute, or replace our own proposal, with a new outcome or proposal."""
    with open_case(mpan, actor) as (site_cases, case):
        require_possible(case, Case.revise)
        require_reason(decision.reason, "revising it")
        require_not_held(site_cases)
        cases, found = site_cases.in_state(State.AWAITING_CUSTOMER, State.DISPUTED), figures.of(site_cases)
        outcome, mic_kva = _choose(case, found.recommendation, decision)
        if outcome == Outcome.AGGREGATED and (changed := _concluded(site_cases, with_mic=True)):
            raise Refusal(f"{changed[0].mpan} shares the site and holds its MIC. A supervisor must reopen the site.")
        if mic_kva:
            require_carried(site_cases, case, mic_kva)
        assessment = _freeze(site_cases, cases, found, outcome, mic_kva, decision.reason)
        notice = letter_queue.write(site_cases, notice_kind(assessment), cases)
        for each in cases:
            site_cases.move(
                each, f"Revised to {_describe(assessment)}", Case.revise, assessment, notice, site_cases.today
            )
        site_cases.clear_flags(cases, Flag.Kind.REVISED_READINGS)


def confirm(site_cases: SiteCases, case: Case, decision: Decision) -> list[Case]:
    """Confirms every point on the site that is due, and returns them."""
    reconcile.fall_due(site_cases)
    if case.state == State.PROTECTED:
        case.require_protection_ended(site_cases.today)
    require_possible(case, Case.confirm)
    due = site_cases.in_state(State.ASSESSMENT_DUE)
    _require_site_ready(site_cases, case, due)
    found = figures.of(site_cases)
    outcome, mic_kva = _choose(case, found.recommendation, decision)
    if found.reasons:
        require_reason(decision.reason, f"confirming {case.mpan}, which needs review: {series(found.reasons)}")
    if (outcome, mic_kva) != (found.recommendation.outcome, found.recommendation.mic_kva):
        require_reason(
            decision.reason, f"departing from the recommendation for {case.mpan}. {found.recommendation.why[:-1]}"
        )
    if outcome == Outcome.SITE_SPECIFIC and (stayed := _concluded(site_cases, with_mic=False)):
        raise Refusal(f"{stayed[0].mpan} shares the site and has stayed aggregated. A supervisor must reopen it first.")
    if mic_kva:
        require_carried(site_cases, case, mic_kva)
    assessment = _freeze(site_cases, due, found, outcome, mic_kva, decision.reason)
    _confirm(site_cases, due, found, assessment, f"Confirmed as {_describe(assessment)}")
    return due


def join_site(site_cases: SiteCases) -> int:
    """A point that falls due after the rest of its site takes the site's MIC (choice)."""
    due = site_cases.in_state(State.ASSESSMENT_DUE)
    # A MIC that is waiting to take effect is newer than one that has.
    settled = site_cases.in_state(State.MIC_SETTLED) or _concluded(site_cases, with_mic=True)
    is_open = site_cases.in_state(State.ASSESSED, State.AWAITING_CUSTOMER, State.DISPUTED)
    if damage.check(site_cases) or any(site_cases.has_flag(case, Flag.Kind.DECIDED_ELSEWHERE) for case in due):
        return 0
    if not (due and settled) or is_open or _undecided(site_cases, due) or any(case.on_hold for case in settled):
        return 0
    last_day = site_cases.policy.last_day_to_act(min(case.assessment_due or date.max for case in due))
    if any(fact.on <= last_day for fact in reallocations_ahead(site_cases, settled[0])):
        # Joining now would take an officer's change back, and there is time to wait for it.
        return 0
    found = figures.of(site_cases)
    mic_kva = (
        mic_held(site_cases, settled[0], site_cases.today) if settled[0].state in CONCLUDED else settled[0].mic_kva
    )
    reason = f"It joins the MIC settled for {settled[0].mpan}, with which it shares a connection."
    assessment = _freeze(site_cases, due, found, Outcome.SITE_SPECIFIC, mic_kva, reason)
    assessment.existing_mic_kva = mic_kva
    _confirm(site_cases, due, found, assessment, f"Confirmed as {_describe(assessment)}")
    if mic_kva and found.evidence.peak and found.evidence.peak.kva.exceeds(mic_kva):
        site_cases.flag(
            due[0], Flag.Kind.REVISED_READINGS, f"The site's peak is now above its MIC. {found.recommendation.why}"
        )
    return len(due)


def notice_kind(assessment: Assessment) -> LetterKind:
    if assessment.outcome == Outcome.AGGREGATED:
        return LetterKind.STAYS
    return LetterKind.EXISTING if assessment.existing_stands else LetterKind.PROPOSAL


def check_mic(mic_kva: Decimal) -> Decimal:
    if not (mic_kva.is_finite() and 1 <= mic_kva <= MOST_MIC_KVA and mic_kva == round(mic_kva, 2)):
        raise Refusal(f"A MIC is from 1 to {MOST_MIC_KVA:,} kVA, with at most two decimal places.")
    return mic_kva


def require_carried(site_cases: SiteCases, case: Case, mic_kva: Decimal) -> None:
    """A figure counts as the customer's request if it goes no further than they asked."""
    is_asked_for = case.customer_mic_kva is not None and mic_kva <= case.customer_mic_kva
    waiting.require_planning(site_cases, mic_kva, case.mic_kva if is_asked_for else None)


def require_not_held(site_cases: SiteCases) -> None:
    if held := [case for case in site_cases.in_state(*SETTLING) if case.on_hold]:
        raise Refusal(f"{held[0].mpan} is protected after all, so it is on hold until a supervisor reopens it.")


def would_miss_deadline(due: Sequence[Case], protected: Sequence[Case]) -> bool:
    """Whether waiting for a site's protected points would leave no working day within a due one's six months."""
    deadline = min(case.assessment_due for case in due if case.assessment_due)
    last_day = due[0].distributor.policy.last_day_to_act(deadline)
    return any(case.protected_until and case.protected_until >= last_day for case in protected)


def _concluded(site_cases: SiteCases, with_mic: bool) -> list[Case]:
    """By the MIC that they will be left with, as an officer may have changed it since they were assessed."""
    live = [case for case in site_cases.in_state(*CONCLUDED) if case.tariff and not case.on_hold]
    return [
        c
        for c in live
        if with_mic == bool(mic_held(site_cases, c, max(c.effective_from or date.min, site_cases.today)))
    ]


def _undecided(site_cases: SiteCases, cases: list[Case]) -> list[Case]:
    return [case for case in cases if site_cases.has_flag(case, Flag.Kind.COVER_UNDECIDED)]


def _require_site_ready(site_cases: SiteCases, case: Case, due: list[Case]) -> None:
    require_not_held(site_cases)
    if undecided := _undecided(site_cases, due):
        raise Refusal(f"{undecided[0].mpan} was found in the feed. First decide whether Part 4 covers it, under Feeds.")
    if doubted := [case for case in due if site_cases.has_flag(case, Flag.Kind.DECIDED_ELSEWHERE)]:
        raise Refusal(f"{doubted[0].mpan} may have been decided before Part4. Deal with that flag first.")
    if ahead := site_cases.in_state(*SETTLING) or _concluded(site_cases, with_mic=True):
        raise Refusal(f"{case.mpan} shares a site with {ahead[0].mpan}, and joins its MIC once that is settled.")
    if protected := site_cases.in_state(State.PROTECTED):
        last = max(protected, key=lambda other: other.protected_until or site_cases.today)
        assert last.protected_until is not None
        waiting = f"{case.mpan} shares a site with {last.mpan}, which is protected until {day(last.protected_until)}."
        if not would_miss_deadline(due, protected):
            raise Refusal(f"{waiting} Confirm them together after that.")
        if not site_cases.work.actor.holds(Role.SUPERVISOR, case.distributor_id):
            raise Refusal(f"{waiting} Waiting would miss the deadline, so a supervisor can confirm it now.")


def _choose(case: Case, recommended: Recommendation, decision: Decision) -> tuple[Outcome, Decimal | None]:
    outcome = decision.outcome or recommended.outcome
    if outcome == Outcome.UNDECIDED:
        raise Refusal(f"{case.mpan} is undecided, so choose an outcome and give a reason. {recommended.why}")
    if outcome == Outcome.AGGREGATED:
        if decision.mic_kva is not None:
            raise Refusal(f"A site that stays aggregated has no MIC. Choose site specific to give {case.mpan} one.")
        return outcome, None
    mic_kva = recommended.mic_kva if decision.mic_kva is None else decision.mic_kva
    if mic_kva is None:
        raise Refusal(f"Give a MIC for {case.mpan}, as its readings do not suggest one.")
    return outcome, check_mic(mic_kva)


def _confirm(site_cases: SiteCases, cases: list[Case], found: Figures, assessment: Assessment, text: str) -> None:
    notice = letter_queue.write(site_cases, notice_kind(assessment), cases)
    for case in cases:
        figures.forecast(site_cases, case, found)
        site_cases.move(case, text, Case.confirm, assessment, notice, site_cases.today)


def _freeze(
    site_cases: SiteCases, cases: list[Case], found: Figures, outcome: Outcome, mic_kva: Decimal | None, reason: str
) -> Assessment:
    work, policy, evidence = site_cases.work, site_cases.policy, found.evidence
    first_month = evidence.first_day.replace(day=1)
    months = (each for mpan in found.last_read for each in work.upload_ids[mpan].items())
    used = {pk for month, ids in months if first_month <= month <= evidence.last_day for pk in ids}
    rules = {**vars(policy.settings), "clock": policy.clock, "m15": policy.m15, "version": cases[0].rules_version}
    assessment = make(
        Assessment,
        site_id=site_cases.site.pk,
        mpans=[case.mpan for case in cases],
        at=work.now,
        by=work.actor.label,
        user_id=work.actor.user.pk if work.actor.user else None,
        first_day=evidence.first_day,
        last_day=evidence.last_day,
        peak_kva=evidence.peak.kva.shown if evidence.peak else None,
        peak_at=evidence.peak.at if evidence.peak else None,
        later_peak_kva=found.grown.peak.kva.shown if found.grown else None,
        coverage=float(evidence.coverage),
        existing_mic_kva=site_cases.site.existing_mic_kva,
        rules={name: str(value) for name, value in rules.items()},
        sources=summarise_sources(used),
        recommended_outcome=found.recommendation.outcome,
        recommended_mic_kva=found.recommendation.mic_kva,
        band_top_kva=found.band_top_kva,
        why=found.recommendation.why,
        review_reasons=list(found.reasons),
        outcome=outcome,
        mic_kva=mic_kva,
        reason=reason.strip(),
    )
    work.add(assessment)
    return assessment


def _describe(assessment: Assessment) -> str:
    outcome = f"site specific, with a MIC of {number(assessment.mic_kva)} kVA." if assessment.mic_kva else "aggregated."
    return f"{outcome} Reason: {assessment.reason}" if assessment.reason else outcome
