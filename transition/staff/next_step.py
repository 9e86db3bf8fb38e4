"""What a case's page offers: its next action or what it waits for, and then the other actions in their groups."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from django.urls import reverse

from customers.actors import Actor
from customers.models import Role
from transition.alerts.flag_tasks import flag_task
from transition.models import Case, ExceptionRecord, Flag, FollowUp
from transition.rules.follow_ups import STOP_SILENCE
from transition.rules.states import State
from transition.staff.actions import open_to
from transition.staff.actions.groups import GROUPS, WRONG

_WAITS_FOR: dict[str, str] = {
    State.IDENTIFIED: "the supplier to give a planned date and the customer's details",
    State.INITIATED: "the supplier to write to the customer",
    State.CUSTOMER_NOTIFIED: "the migration",
    State.PROTECTED: "its twelve months to end",
    State.ASSESSED: "its notice to leave",
    State.AWAITING_CUSTOMER: "the customer to reply",
    State.MIC_SETTLED: "the day on which its tariff changes",
}
#: Who it waits for, when the person who is looking cannot take the next step.
_NEEDS: dict[str, str] = {
    State.ASSESSMENT_DUE: "an officer to confirm the outcome",
    State.DISPUTED: "an officer to answer the customer",
}


class Link(NamedTuple):
    title: str
    address: str


def offers(
    case: Case, actor: Actor, flags: Iterable[Flag], follow_ups: Sequence[FollowUp], query: str = ""
) -> dict[str, Any]:
    """No action is offered in two places. `query` is passed on to each."""
    actions = {action.slug: action for action in open_to(actor, case)}
    links = {
        slug: Link(action.title, reverse("act", args=[case.mpan, slug]) + f"?{query}" * bool(query))
        for slug, action in actions.items()
    }
    answers = [(flag, flag_task(flag.kind).action) for flag in flags]
    waiting = case.exceptions.filter(status=ExceptionRecord.Status.WAITING).first()
    main = [slug for slug, action in actions.items() if case.state in action.main_in]
    main = [] if waiting else ["reopen"] * ("reopen" in links) if case.on_hold else main
    steps = [links.pop(slug) for slug in main]
    if waiting:
        steps = [Link("Open the exception", reverse("exception", args=[waiting.pk]))]
    elif case.state == State.ASSESSED and not case.on_hold:
        steps.insert(0, Link("Open the notice", reverse("letter", args=[case.notice_id])))
    beside = [(flag, links.pop(slug, None) if slug != "clear" else None) for flag, slug in answers]
    groups = {
        title: [links[o.action.slug] for o in group if o.action.slug in links and o.when(case)]
        for title, group in GROUPS.items()
        if title != WRONG
    }
    may_act = actor.holds(Role.OFFICER, case.distributor_id)
    return {
        "steps": steps,
        "waits_for": "a second person to approve an exception" if waiting else _waits_for(case, steps, follow_ups),
        "offers": beside,
        "clear": links.get("clear"),
        "groups": {title: group for title, group in groups.items() if group},
        "wrong": may_act and reverse("wrong", args=[case.mpan]) + f"?{query}" * bool(query),
    }


def _waits_for(case: Case, steps: list[Link], follow_ups: Sequence[FollowUp]) -> str:
    if case.on_hold:
        return "" if steps else "a supervisor to reopen it"
    holds_it_up = case.state in (State.AWAITING_CUSTOMER, State.DISPUTED)
    for each in follow_ups:
        if holds_it_up and each.kind in STOP_SILENCE:
            return f"a {str(each).lower()}"
    if case.state == State.MIC_SETTLED and not case.effective_from:
        return "the customer's letter to leave"
    if case.state == State.PROTECTED and case.provisional:
        return "M15 to be confirmed"
    return _WAITS_FOR.get(case.state) or ("" if steps else _NEEDS.get(case.state, ""))
