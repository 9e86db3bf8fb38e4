"""What lists sort and search cases by. Every change keeps it current, so that a list needs no join."""

from collections.abc import Sequence
from datetime import date

from transition.models.machine import Case
from transition.models.policy import Policy
from transition.models.searching import search_text, searchable
from transition.rules.states import UNMIGRATED, State

__all__ = ["is_held_up", "next_date_means", "search_text_of", "searchable", "update_listing"]
_MEANINGS = {
    **dict.fromkeys(UNMIGRATED, "Migrates"),
    State.PROTECTED: "Protected until",
    State.ASSESSMENT_DUE: "Assess by",
    State.ASSESSED: "Send notice by",
    State.AWAITING_CUSTOMER: "Reply by",
    State.DISPUTED: "Answered on",
    State.MIC_SETTLED: "Tariff changes",
}


def search_text_of(case: Case) -> str:
    point, contact = case.point, getattr(case.point, "contact", None)
    phrases = [case.mpan, point.full_address, point.meter_serials]
    return search_text([*phrases, contact.name], contact.email, contact.phone) if contact else search_text(phrases)


def update_listing(case: Case, site: Sequence[Case], policy: Policy) -> None:
    case.search = search_text_of(case)
    case.supplied_by, case.next_on = case.point.supplier_id, _next_date(case, policy) or date.max
    case.held_up = is_held_up(case, site, policy)


def is_held_up(case: Case, site: Sequence[Case], policy: Policy) -> bool:
    ends = [other.protected_until for other in site if other.state == State.PROTECTED and other.protected_until]
    return bool(ends and case.assessment_due and max(ends) >= policy.last_day_to_act(case.assessment_due))


def next_date_means(state: str) -> str:
    return _MEANINGS.get(State(state), "")


def _next_date(case: Case, policy: Policy) -> date | None:
    if case.state == State.ASSESSED and case.assessed_on:
        return policy.notice_target(case.assessed_on)
    return {
        **dict.fromkeys(UNMIGRATED, case.planned_migration_on),
        State.PROTECTED: case.protected_until,
        State.ASSESSMENT_DUE: case.assessment_due,
        State.AWAITING_CUSTOMER: case.reply_by,
        State.DISPUTED: case.disputed_on,
        State.MIC_SETTLED: case.effective_from,
    }.get(case.state)
