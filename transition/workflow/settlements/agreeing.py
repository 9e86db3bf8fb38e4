"""Settling a MIC (para 183), and the tariff change that follows."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from datetime import date
from decimal import Decimal

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.common.words import day, number
from customers.models import Role
from transition.letters import letter_queue, resending
from transition.letters.kinds import LetterKind
from transition.letters.sending import sent_or_returned
from transition.models import Case, Flag, Reply
from transition.models.machine import sources_of
from transition.rules.clock import effective_date
from transition.rules.states import State
from transition.rules.steps import step_on
from transition.workflow.assessments.outcomes import check_mic, require_carried, require_not_held
from transition.workflow.derived import figures, waiting
from transition.workflow.derived.reconcile import reconcile_site
from transition.workflow.effects.changes import change
from transition.workflow.guards import require_possible, require_reason
from transition.workflow.locking import Stale, open_case, open_sites, sites_of
from transition.workflow.operation import Operation
from transition.workflow.site_cases import SiteCases

OPEN_TO_REPLY = sources_of(Case.agree, Case.dispute)


@dataclass(frozen=True)
class Answer:
    """What a customer has said about a MIC."""

    kind: Reply.Kind
    via: Reply.Via
    mic_kva: Decimal | None = None
    name: str = ""
    words: str = ""
    position: str = ""
    on_behalf_of: str = ""
    by_agent: bool = False
    #: The day that it came, if that is before the day on which it is recorded.
    received_on: date | None = None


def record_reply(mpan: str, actor: Actor, answer: Answer) -> None:
    with open_case(mpan, actor) as (site_cases, case):
        _record(site_cases, case, answer)


def record_for_many(seen: Mapping[str, Decimal], actor: Actor, answer: Answer) -> None:
    """One answer for all of these cases, or for none. Each must still be at the MIC that was seen."""
    with open_sites(sites_of(Case.objects.filter(pk__in=seen)), Operation(actor)) as locked_sites:
        for site_cases in locked_sites:
            case = next(case for case in site_cases.cases if case.mpan in seen)
            if (case.state, case.mic_kva) != (State.AWAITING_CUSTOMER, seen[case.mpan]):
                raise Stale(f"{case.mpan} has changed since you opened the page. Check the list, then try again.")
            _record(site_cases, case, answer)


def _record(site_cases: SiteCases, case: Case, answer: Answer) -> None:
    if answer.kind != Reply.Kind.PROPOSES and answer.mic_kva not in (None, case.mic_kva):
        raise Refusal("A figure is given. Say that the customer proposes another MIC, or leave the figure blank.")
    on = answer.received_on or site_cases.today
    if on > site_cases.today:
        raise Refusal(f"A reply cannot have come on {day(on)}, which is in the future.")
    if (first := case.first_notified_on) and on < first:
        raise Refusal(f"A reply for {case.mpan} cannot have come on {day(on)}. Its notice left on {day(first)}.")
    if answer.by_agent and not any(party.acts_for(site_cases.site, on) for party in site_cases.work.parties):
        raise Refusal(f"No agent held a letter of authority for {case.mpan} on {day(on)}. Add the agent first.")
    for letter in site_cases.letters:
        if letter.pk == case.notice_id:
            sent_or_returned.answered(site_cases, letter, letter_queue.copy_at_large(letter))
    take_reply(site_cases, case, replace(answer, received_on=on if on < site_cases.today else None))


def take_reply(site_cases: SiteCases, case: Case, answer: Answer) -> None:
    theirs = None
    if answer.kind == Reply.Kind.PROPOSES:
        if answer.mic_kva is None:
            raise Refusal("Give the MIC that the customer proposes.")
        theirs = check_mic(answer.mic_kva)
    via = f"by {answer.via.label.lower()}{' from their agent' * answer.by_agent}"
    via += f", on {day(answer.received_on)}" if answer.received_on else ""
    agrees = answer.kind == Reply.Kind.AGREES or (theirs is not None and theirs == case.mic_kva)
    if agrees and case.state == State.MIC_SETTLED:
        site_cases.record(case, "reply", f"The customer agreed, {via}. The MIC was settled already.")
    elif agrees:
        _settle(site_cases, case, Case.agree, case.mic_kva, f"The customer agreed, {via}.")
    else:
        text = f"The customer proposed {number(theirs)} kVA, {via}." if theirs else f"The customer objected, {via}."
        if case.state != State.DISPUTED:
            require_possible(case, Case.dispute)
        _dispute(site_cases, case, theirs, text, answer.received_on or site_cases.today)
    site_cases.clear_flags(site_cases.cases, Flag.Kind.WHOSE_ANSWER, Flag.Kind.MAY_NOT_HAVE_ARRIVED)
    keep_answer(site_cases, replace(answer, mic_kva=theirs))


def keep_answer(site_cases: SiteCases, answer: Answer) -> None:
    site_cases.work.add(
        Reply(site=site_cases.site, occupancy=site_cases.site.occupancy, at=site_cases.work.now, **asdict(answer))
    )


@change("Accept the customer's figure")
def accept_proposal(mpan: str, actor: Actor) -> None:
    with open_case(mpan, actor) as (site_cases, case):
        require_possible(case, Case.agree)
        if case.customer_mic_kva is None:
            raise Refusal(f"The customer at {mpan} has not proposed a figure.")
        require_carried(site_cases, case, case.customer_mic_kva)
        _settle(site_cases, case, Case.agree, case.customer_mic_kva, "The customer's figure was accepted.")


@change("Determine the MIC")
def determine(mpan: str, actor: Actor, mic_kva: Decimal, reason: str) -> None:
    with open_case(mpan, actor, Role.SUPERVISOR) as (site_cases, case):
        text = f"Determined (para 183). Reason: {require_reason(reason, 'determining the MIC')}"
        require_not_held(site_cases)
        require_carried(site_cases, case, check_mic(mic_kva))
        _settle(site_cases, case, Case.determine, mic_kva, text)


def lapse(site_cases: SiteCases) -> int:
    """With no reply by the date, the MIC is determined and the customer is told, unless its readings are in doubt."""
    today = site_cases.today
    resending.replace_misaddressed(site_cases)
    awaiting = site_cases.in_state(State.AWAITING_CUSTOMER)
    if any(case.figures_on is None for case in awaiting):
        figures.refresh(site_cases)
    if any(case.on_hold or site_cases.has_flag(case, *Flag.DOUBTS) for case in awaiting):
        return 0
    if waiting.stops_silence(site_cases):
        return 0
    silent = [case for case in awaiting if case.reply_by and case.reply_by < today]
    for case in silent:
        assert case.reply_by is not None
        text = f"No reply came by {day(case.reply_by)}, so the MIC is determined (para 183)."
        site_cases.move(case, f"{text} {_settled(case, case.mic_kva, today)}", Case.lapse, today)
    if silent:
        letter_queue.write(site_cases, LetterKind.DETERMINED, silent)
    return len(silent)


def take_effect(site_cases: SiteCases) -> int:
    """The timeline has the change already. This moves the case on, and returns how many tariffs have changed."""
    reconcile_site(site_cases)
    site_cases.rework, changed = True, 0
    for case in site_cases.cases:
        step = step_on(site_cases.timeline(case), site_cases.today)
        on = case.effective_from if case.state == State.MIC_SETTLED and not case.on_hold else None
        if is_due := on is not None and on <= site_cases.today:
            assert on is not None
            first = step_on(site_cases.timeline(case), on)
            ground = f" (Schedule 32 para 6.1({first.ground}))" if first.ground else ""
            site_cases.move(
                case, f"{first.terms.tariff} applies from {day(on)}{ground}.", Case.take_effect, site_cases.today
            )
        changed += is_due or step.terms[:2] != (case.tariff, case.mic_in_effect)
    return changed


def _dispute(site_cases: SiteCases, case: Case, theirs: Decimal | None, text: str, on: date) -> None:
    """A connection has one MIC, so the whole site waits."""
    for each in site_cases.in_state(State.ASSESSED):
        site_cases.move(each, f"The site's MIC is disputed at {case.mpan}. It joins once that is settled.", Case.reopen)
    for each in site_cases.in_state(*OPEN_TO_REPLY):
        if each.state == State.DISPUTED:
            each.customer_mic_kva = theirs
            site_cases.record(each, "reply", text)
        else:
            site_cases.move(each, text, Case.dispute, theirs, on)


def _settle(
    site_cases: SiteCases, case: Case, how: Callable[[Case, Decimal, date], None], mic_kva: Decimal | None, text: str
) -> None:
    require_possible(case, how)
    assert mic_kva is not None
    cases, outcome = site_cases.in_state(case.state), _settled(case, mic_kva, site_cases.today)
    if how is Case.determine:
        outcome = f"A MIC of {number(mic_kva)} kVA is dated once its letter has left."
    for each in cases:
        site_cases.move(each, f"{text} {outcome}", how, mic_kva, site_cases.today)
    letter_queue.write(site_cases, LetterKind(case.settlement), cases)
    if how is Case.agree:
        waiting.agreement_follows(site_cases, case, mic_kva)


def _settled(case: Case, mic_kva: Decimal | None, today: date) -> str:
    return (
        f"A MIC of {number(mic_kva or 0)} kVA takes effect on {day(case.no_earlier_than_told(effective_date(today)))}."
    )
