"""A supervisor takes a wrong fact back. It stays on the record, and no longer counts."""

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.models import Role
from transition.models import Case
from transition.rules.fact_kinds import Trait, kinds_with
from transition.rules.fact_words import described
from transition.rules.facts import UNCHARGED, Fact, FactRecord, FactSource, Kind
from transition.rules.states import State
from transition.workflow.derived import present_values, reconcile
from transition.workflow.effects.changes import change
from transition.workflow.guards import require_reason
from transition.workflow.locking import open_case
from transition.workflow.site_cases import SiteCases

_FIXED = (*kinds_with(Trait.FIXED), *UNCHARGED)


def can_be_taken_back(fact: Fact, record: FactRecord) -> bool:
    """An outcome is undone by reopening the case."""
    is_said = fact.source in (FactSource.REGISTER, FactSource.FEED, FactSource.STAFF) and fact.kind not in _FIXED
    return is_said and fact.key not in record.taken_back


@change("Take a fact back")
def take_back(mpan: str, actor: Actor, key: str, reason: str) -> None:
    with open_case(mpan, actor, Role.SUPERVISOR) as (site_cases, case):
        reason, record = require_reason(reason, "taking it back"), site_cases.facts(case)
        fact = next((fact for fact in record.facts if fact.key == key), None)
        if fact is None or not can_be_taken_back(fact, record):
            raise Refusal("That is not a fact that can be taken back. It may have been taken back already.")
        for each in site_cases.cases:
            if same := _the_same(site_cases, each, fact, is_own=each is case):
                _take_back(site_cases, each, same, reason)


def _the_same(site_cases: SiteCases, case: Case, fact: Fact, is_own: bool) -> list[Fact]:
    """From any source, and on the site's other points if it was said of the whole site."""
    record = site_cases.facts(case)
    live = [other for other in record.facts if can_be_taken_back(other, record)]
    together = [
        other for other in live if (other.at, other.source, other.ground) == (fact.at, fact.source, fact.ground)
    ]
    if fact.ground:
        return together
    if is_own:
        return [other for other in live if other[:3] == fact[:3]]
    if fact.kind is Kind.EXISTING_MIC:
        return [other for other in live if other[:2] == fact[:2]][-1:]
    return [other for other in together if other.kind is fact.kind is Kind.TAKE_BACK]


def _take_back(site_cases: SiteCases, case: Case, facts: list[Fact], reason: str) -> None:
    what = described(facts[0], site_cases.facts(case))
    site_cases.take_back(case, facts, FactSource.STAFF, reason)
    site_cases.record(case, "take_back", f"Taken back: {what} Reason: {reason}")
    present_values.follow(site_cases)
    if facts[0].kind is Kind.ENERGISED:
        site_cases.site_has_changed()
    if case.state == State.WITHDRAWN and not reconcile.why_withdrawn(site_cases, case):
        reconcile.reinstate(site_cases, case, "Nothing now keeps it out of Part 4.")
