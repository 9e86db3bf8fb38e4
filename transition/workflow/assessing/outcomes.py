"""Confirming a site's outcome (para 182), which freezes its figures and queues the Clause 19.16 notice."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from customers.actors import Actor
from customers.common._rows import make
from customers.common.errors import Refusal
from customers.common.words import day, number, series
from customers.models import Role
from transition.models import Assessment, Case, Flag, Letter
from transition.rules.outcome import Outcome, Recommendation
from transition.rules.states import CONCLUDED, SETTLING, State
from transition.workflow.door import open_case
from transition.workflow.dossier import Dossier, require_possible, require_reason
from transition.workflow.record import catching_up, figures, letter_queue
from transition.workflow.record.decisions import mic_held, reallocations_ahead
from transition.workflow.record.figures import Figures

MOST_MIC_KVA = 1_000_000


@dataclass(frozen=True)
class Decision:
    """What is left out follows the recommendation."""

    outcome: Outcome | None = None
    mic_kva: Decimal | None = None
    reason: str = ""


def confirm_case(mpan: str, actor: Actor, decision: Decision) -> None:
    with open_case(mpan, actor) as (dossier, case):
        confirm(dossier, case, decision)


def revise(mpan: str, actor: Actor, decision: Decision) -> None:
    """Answer a dispute with a new outcome or proposal."""
    with open_case(mpan, actor) as (dossier, case):
        require_possible(case, Case.revise)
        require_reason(decision.reason, "revising it")
        require_not_held(dossier)
        cases, found = dossier.in_state(State.DISPUTED), figures.quickly(dossier)
        outcome, mic_kva = _choose(case, found.recommendation, decision)
        if outcome == Outcome.AGGREGATED and (changed := _concluded(dossier, with_mic=True)):
            raise Refusal(f"{changed[0].mpan} shares the site and holds its MIC. A supervisor must reopen the site.")
        assessment = _freeze(dossier, cases, found, outcome, mic_kva, decision.reason)
        notice = letter_queue.write(dossier, notice_kind(assessment), cases)
        for each in cases:
            dossier.move(each, f"Revised to {_describe(assessment)}", Case.revise, assessment, notice, dossier.today)
        dossier.clear_flags(cases, Flag.Kind.REVISED_READINGS)


def confirm(dossier: Dossier, case: Case, decision: Decision) -> list[Case]:
    """Confirms every point on the site that is due, and returns them."""
    catching_up.fall_due(dossier)
    if case.state == State.PROTECTED:
        case.require_protection_ended(dossier.today)
    require_possible(case, Case.confirm)
    due = dossier.in_state(State.ASSESSMENT_DUE)
    _require_site_ready(dossier, case, due)
    found = figures.quickly(dossier)
    outcome, mic_kva = _choose(case, found.recommendation, decision)
    if found.reasons:
        require_reason(decision.reason, f"confirming {case.mpan}, which needs review: {series(found.reasons)}")
    if (outcome, mic_kva) != (found.recommendation.outcome, found.recommendation.mic_kva):
        require_reason(
            decision.reason, f"departing from the recommendation for {case.mpan}. {found.recommendation.why[:-1]}"
        )
    if outcome == Outcome.SITE_SPECIFIC and (stayed := _concluded(dossier, with_mic=False)):
        raise Refusal(f"{stayed[0].mpan} shares the site and has stayed aggregated. A supervisor must reopen it first.")
    assessment = _freeze(dossier, due, found, outcome, mic_kva, decision.reason)
    _confirm(dossier, due, found, assessment, f"Confirmed as {_describe(assessment)}")
    return due


def join_site(dossier: Dossier) -> int:
    """A point that falls due after the rest of its site takes the site's MIC (choice)."""
    due = dossier.in_state(State.ASSESSMENT_DUE)
    # A MIC that is waiting to take effect is newer than one that has.
    settled = dossier.in_state(State.MIC_SETTLED) or _concluded(dossier, with_mic=True)
    is_open = dossier.in_state(State.ASSESSED, State.AWAITING_CUSTOMER, State.DISPUTED)
    if not (due and settled) or is_open or any(case.on_hold for case in settled):
        return 0
    last_day = dossier.policy.last_day_to_act(min(case.assessment_due or date.max for case in due))
    if any(fact.on <= last_day for fact in reallocations_ahead(dossier, settled[0])):
        # Joining now would take an officer's change back, and there is time to wait for it.
        return 0
    found = figures.quickly(dossier)
    mic_kva = mic_held(dossier, settled[0], dossier.today) if settled[0].state in CONCLUDED else settled[0].mic_kva
    reason = f"It joins the MIC settled for {settled[0].mpan}, with which it shares a connection."
    assessment = _freeze(dossier, due, found, Outcome.SITE_SPECIFIC, mic_kva, reason)
    assessment.existing_mic_kva = mic_kva
    _confirm(dossier, due, found, assessment, f"Confirmed as {_describe(assessment)}")
    if mic_kva and found.evidence.peak and found.evidence.peak.kva.exceeds(mic_kva):
        dossier.flag(
            due[0], Flag.Kind.REVISED_READINGS, f"The site's peak is now above its MIC. {found.recommendation.why}"
        )
    return len(due)


def notice_kind(assessment: Assessment) -> Letter.Kind:
    if assessment.outcome == Outcome.AGGREGATED:
        return Letter.Kind.STAYS
    return Letter.Kind.EXISTING if assessment.existing_stands else Letter.Kind.PROPOSAL


def check_mic(mic_kva: Decimal) -> Decimal:
    if not (mic_kva.is_finite() and 1 <= mic_kva <= MOST_MIC_KVA and mic_kva == round(mic_kva, 2)):
        raise Refusal(f"A MIC is from 1 to {MOST_MIC_KVA:,} kVA, with at most two decimal places.")
    return mic_kva


def require_not_held(dossier: Dossier) -> None:
    if held := [case for case in dossier.in_state(*SETTLING) if case.on_hold]:
        raise Refusal(f"{held[0].mpan} is protected after all, so it is on hold until a supervisor reopens it.")


def would_miss_deadline(due: Sequence[Case], protected: Sequence[Case]) -> bool:
    """Whether waiting for a site's protected points would leave no working day within a due one's six months."""
    deadline = min(case.assessment_due for case in due if case.assessment_due)
    last_day = due[0].distributor.policy.last_day_to_act(deadline)
    return any(case.protected_until and case.protected_until >= last_day for case in protected)


def _concluded(dossier: Dossier, with_mic: bool) -> list[Case]:
    """By the MIC that they will be left with, as an officer may have changed it since they were assessed."""
    live = [case for case in dossier.in_state(*CONCLUDED) if case.tariff and not case.on_hold]
    return [c for c in live if with_mic == bool(mic_held(dossier, c, max(c.effective_from or date.min, dossier.today)))]


def _require_site_ready(dossier: Dossier, case: Case, due: list[Case]) -> None:
    require_not_held(dossier)
    if ahead := dossier.in_state(*SETTLING) or _concluded(dossier, with_mic=True):
        raise Refusal(f"{case.mpan} shares a site with {ahead[0].mpan}, and joins its MIC once that is settled.")
    if protected := dossier.in_state(State.PROTECTED):
        last = max(protected, key=lambda other: other.protected_until or dossier.today)
        assert last.protected_until is not None
        waiting = f"{case.mpan} shares a site with {last.mpan}, which is protected until {day(last.protected_until)}."
        if not would_miss_deadline(due, protected):
            raise Refusal(f"{waiting} Confirm them together after that.")
        if not dossier.desk.actor.holds(Role.SUPERVISOR, case.distributor_id):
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


def _confirm(dossier: Dossier, cases: list[Case], found: Figures, assessment: Assessment, text: str) -> None:
    notice = letter_queue.write(dossier, notice_kind(assessment), cases)
    for case in cases:
        figures.forecast(dossier, case, found)
        dossier.move(case, text, Case.confirm, assessment, notice, dossier.today)


def _freeze(
    dossier: Dossier, cases: list[Case], found: Figures, outcome: Outcome, mic_kva: Decimal | None, reason: str
) -> Assessment:
    desk, policy, evidence = dossier.desk, dossier.policy, found.evidence
    first_month = evidence.first_day.replace(day=1)
    months = (each for mpan in found.last_read for each in desk.upload_ids[mpan].items())
    used = {pk for month, ids in months if first_month <= month <= evidence.last_day for pk in ids}
    rules = {**vars(policy.settings), "clock": policy.clock, "m15": policy.m15}
    assessment = make(
        Assessment,
        site_id=dossier.site.pk,
        mpans=[case.mpan for case in cases],
        at=desk.now,
        by=desk.actor.label,
        user_id=desk.actor.user.pk if desk.actor.user else None,
        first_day=evidence.first_day,
        last_day=evidence.last_day,
        peak_kva=evidence.peak.kva.shown if evidence.peak else None,
        peak_at=evidence.peak.at if evidence.peak else None,
        coverage=float(evidence.coverage),
        existing_mic_kva=dossier.site.existing_mic_kva,
        rules={name: str(value) for name, value in rules.items()},
        sources=[desk.uploads[pk] for pk in sorted(used)],
        recommended_outcome=found.recommendation.outcome,
        recommended_mic_kva=found.recommendation.mic_kva,
        band_top_kva=found.band_top_kva,
        why=found.recommendation.why,
        review_reasons=list(found.reasons),
        outcome=outcome,
        mic_kva=mic_kva,
        reason=reason.strip(),
    )
    desk.add(assessment)
    return assessment


def _describe(assessment: Assessment) -> str:
    outcome = f"site specific, with a MIC of {number(assessment.mic_kva)} kVA." if assessment.mic_kva else "aggregated."
    return f"{outcome} Reason: {assessment.reason}" if assessment.reason else outcome
