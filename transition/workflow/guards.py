"""The refusals that many actions share."""

from typing import Any

from customers.common.errors import Refusal
from transition.models import Case
from transition.models.machine import sources_of
from transition.rules.states import State


def cannot(case: Case, transition: Any) -> Refusal:
    doing = next(iter(transition._django_fsm.transitions.values())).custom["doing"]
    return Refusal(f"{case.mpan} is in the state '{State(case.state).label}', so it cannot {doing}.")


def require_possible(case: Case, transition: Any) -> None:
    if case.state not in sources_of(transition):
        raise cannot(case, transition)


def require_reason(reason: str, doing: str) -> str:
    if not reason.strip():
        raise Refusal(f"Give a reason for {doing}.")
    return reason.strip()
