"""A person's word that a flag has been dealt with."""

from customers.actors import Actor
from transition.models import Flag
from transition.workflow.guards import require_reason
from transition.workflow.locking import open_case


def clear_flags(mpan: str, actor: Actor, reason: str) -> None:
    with open_case(mpan, actor) as (site_cases, case):
        site_cases.record(
            case, "flags_cleared", f"Its flags were cleared. Reason: {require_reason(reason, 'clearing them')}"
        )
        site_cases.clear_flags([case], *Flag.Kind)
