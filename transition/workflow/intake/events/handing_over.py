"""What a new occupier takes over. A MIC that was running stays with the site; one that was not waits for them."""

from collections import defaultdict
from datetime import date

from customers.common.words import UK, day, number
from transition.letters import letter_queue, notified_terms, resending
from transition.letters.addressing import still_reaches
from transition.models import Case, Flag, Letter
from transition.rules.facts import Fact, FactSource, Kind
from transition.rules.states import SETTLING, State
from transition.workflow.assessments.outcomes import notice_kind
from transition.workflow.grouping import membership
from transition.workflow.site_cases import SiteCases


def open_occupancy(site_cases: SiteCases, since: date) -> None:
    for case in site_cases.in_state(State.MIC_SETTLED):
        if case.effective_from and case.effective_from < since and not case.on_hold:
            # The sweep is late, and the MIC had begun before they came.
            site_cases.move(
                case, f"The MIC applies from {day(case.effective_from)}.", Case.take_effect, site_cases.today
            )
    _doubt_answer(site_cases, since)
    may_know = [letter for letter in site_cases.letters if _may_have_reached_them(site_cases, letter, since)]
    for letter in may_know:
        letter_queue.may_have_left(site_cases, letter)
    membership.leave(site_cases)
    site_cases.site.occupancy += 1
    site_cases.site.occupancy_opened_at = site_cases.work.now
    hold_unnotified_changes(site_cases, since, site_cases.in_state(*SETTLING))
    for case in site_cases.cases:
        if case.asked_mic_kva:
            case.asked_mic_kva = None
            site_cases.site_has_changed()
        notified_terms.start_afresh(site_cases, case, any(case.mpan in letter.mpans for letter in may_know))


def hold_unnotified_changes(site_cases: SiteCases, since: date, unsettled: list[Case] | None = None) -> None:
    """Takes back each MIC that starts in their time and was settled with somebody else, and sends its notice again."""
    again, opened_at = list(unsettled or ()), site_cases.site.occupancy_opened_at
    for case in site_cases.cases if opened_at else ():
        decided = site_cases.facts(case).of(Kind.MIC)
        unnotified = [
            fact for fact in decided if fact.value and fact.on >= since and opened_at and fact.at <= opened_at
        ]
        _take_back(site_cases, case, unnotified)
        is_its_own = any(fact.assessment_id == case.assessment_id for fact in unnotified)
        is_overtaken = any(fact.on >= since for fact in site_cases.facts(case).of(Kind.MIC))
        if case.state == State.SITE_SPECIFIC and is_its_own and not is_overtaken:
            again.append(case)
    _send_again(site_cases, again)


def _may_have_reached_them(site_cases: SiteCases, letter: Letter, since: date) -> bool:
    message, copy = letter.message, letter_queue.copy_at_large(letter)
    left_on = message.sent_at.astimezone(UK).date() if message.sent_at else copy and copy.dated
    return bool(left_on and left_on >= since) and still_reaches(message, [case.point for case in site_cases.cases])


def _doubt_answer(site_cases: SiteCases, since: date) -> None:
    """Nobody can tell who gave an answer that came after the change, so silence does not overrule it."""
    answer = site_cases.replies[-1] if site_cases.replies else None
    if answer and (on := answer.at.astimezone(UK).date()) >= since:
        figure = f" ({number(answer.mic_kva)} kVA)" if answer.mic_kva else ""
        text = (
            f"The answer of {day(on)}, '{answer}'{figure}, came after the occupier changed. "
            "If it was the new occupier's, record it again once their notice has left."
        )
        for case in site_cases.in_state(*SETTLING, State.SITE_SPECIFIC):
            site_cases.flag(case, Flag.Kind.WHOSE_ANSWER, text)


def _take_back(site_cases: SiteCases, case: Case, unnotified: list[Fact]) -> None:
    for fact in unnotified:
        text = f"A MIC of {fact.value} kVA from {day(fact.on)} is taken back, as its occupier had not been told."
        together = [other for other in site_cases.facts(case).facts if other.number == fact.number]
        site_cases.take_back(case, together, FactSource.PART4, text)
        if fact.on <= site_cases.today or fact.source is FactSource.STAFF:
            site_cases.record(case, "take_back", text)
            advice = " If the new one agrees to it, record it again." if fact.source is FactSource.STAFF else ""
            site_cases.flag(case, Flag.Kind.CHANGE_HELD, text + advice)


def _send_again(site_cases: SiteCases, cases: list[Case]) -> None:
    """A point that joined the site's MIC later joins it again, once that is settled afresh."""
    by_assessment = defaultdict(list)
    for case in cases:
        by_assessment[case.assessment].append(case)
    for n, made in enumerate(sorted(filter(None, by_assessment), key=lambda assessment: assessment.at)):
        if n == 0:
            text = "The notice is queued again, for the new occupier."
            resending.send_notice_again(site_cases, by_assessment[made], notice_kind(made), text)
        else:
            for case in by_assessment[made]:
                site_cases.move(
                    case, "The site has a new occupier. It joins the MIC once that is settled.", Case.reopen
                )
