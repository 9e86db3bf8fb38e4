"""The terms of which a site's occupier has been notified, and whether they still hold.

A letter that leaves replaces those terms. One that only may have left adds a second set, as either may be what the
occupier has. Whenever any set differs from the terms that they should expect, a letter is owed, so no step has to
remember to write one.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from transition.letters.kinds import LetterKind, Purpose, kinds_for
from transition.models import Case, Letter
from transition.rules import expectations as rules
from transition.rules import periods
from transition.rules.expectations import ExpectedTerms
from transition.rules.register_changes import as_value
from transition.rules.states import SETTLING
from transition.workflow.site_cases import SiteCases

#: The keys, in a letter's data and in what it promised, of what it tells of each point and what that replaces.
TELLS, REPLACES = "tells", "replaces"
#: The letters that give the outcome of an assessment.
OUTCOMES = kinds_for(Purpose.NOTICE, Purpose.SETTLEMENT)


def expected_terms(site_cases: SiteCases, case: Case) -> ExpectedTerms:
    found = rules.expected_terms(site_cases.facts(case), site_cases.timeline(case), site_cases.rule_parameters)
    if case.state not in SETTLING:
        return found
    on = case.effective_from.isoformat() if case.effective_from else ""
    return found._replace(mic=as_value(case.mic_kva) or "", on=on)


def held(case: Case) -> list[ExpectedTerms]:
    return [ExpectedTerms(*notified) for notified in case.told or [()]]


def hold(case: Case, possible_terms: Iterable[Sequence[str]]) -> None:
    kept = sorted({ExpectedTerms(*notified) for notified in possible_terms})
    case.told = None if kept == [ExpectedTerms()] else [list(notified) for notified in kept]


def update_owed(site_cases: SiteCases, case: Case, outcome_is_coming: bool = False) -> LetterKind | None:
    """A case that is on hold waits, as nothing has yet been dropped or altered."""
    if site_cases.is_held(case):
        return None
    now, notified_terms = expected_terms(site_cases, case), held(case)
    if others := [
        int(notified.reallocation or 0) for notified in notified_terms if notified.reallocation != now.reallocation
    ]:
        return LetterKind.REALLOCATED if int(now.reallocation or 0) > max(others) else LetterKind.ALTERED
    wrong = [notified for notified in notified_terms if now.differs_in_mic(notified)]
    if wrong and (ended_on := periods.present(site_cases.facts(case)).disconnected_on):
        # Nobody needs telling that a MIC ended with its connection.
        then = rules.expected_terms(
            site_cases.facts(case), site_cases.timeline(case), site_cases.rule_parameters, ended_on
        )
        wrong = [notified for notified in wrong if then.differs_in_mic(notified)]
    if outcome_is_coming or not wrong:
        return None
    if now.mic:
        return LetterKind.ALTERED
    return LetterKind.PARTLY if rest_with_a_mic(site_cases, case) else LetterKind.DROPPED


def rest_with_a_mic(site_cases: SiteCases, case: Case) -> list[Case]:
    """The site's other points for which a MIC is proposed, settled or running."""
    return [other for other in site_cases.cases if other != case and expected_terms(site_cases, other).mic]


def tells(site_cases: SiteCases, kind: str, case: Case) -> dict[str, str]:
    """The parts of the expected terms that a letter of this kind gives."""
    now = expected_terms(site_cases, case)._asdict()
    if kind in Letter.UPDATES:
        return {"reallocation": now["reallocation"]} if case.state in SETTLING and not now["on"] else now
    return {"mic": now["mic"], "on": now["on"]} if kind in OUTCOMES else {}


def sent(site_cases: SiteCases, promised: Mapping[str, Any], surely: bool = True) -> None:
    for case in site_cases.cases:
        if told := promised.get(TELLS, {}).get(case.mpan):
            before = held(case)
            hold(case, [*(notified._replace(**told) for notified in before), *(() if surely else before)])


def came_back(site_cases: SiteCases, promised: Mapping[str, Any]) -> None:
    """Unless a later letter has overtaken it, they may still have the terms that it would have put right."""
    for case in site_cases.cases:
        told, before = promised.get(TELLS, {}).get(case.mpan), held(case)
        if told and any(notified._replace(**told) == notified for notified in before):
            hold(case, [*before, *promised.get(REPLACES, {}).get(case.mpan, ())])


def start_afresh(site_cases: SiteCases, case: Case, may_know: bool = False) -> None:
    """A new occupier knows of no MIC, unless a letter may have reached them. Past reallocations need none."""
    moved = rules.last_reallocation(site_cases.facts(case))
    nothing = ExpectedTerms(reallocation=str(moved.number) if moved and moved.on <= site_cases.today else "")
    hold(case, [nothing, *(held(case) if may_know else ())])
