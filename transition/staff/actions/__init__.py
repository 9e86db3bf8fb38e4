"""Each thing that staff can do to a case, as a form."""

from customers.actors import Actor
from transition.models import Case
from transition.staff.actions.base import Action
from transition.staff.actions.groups import GROUPS

ACTIONS: dict[str, type[Action]] = {offer.action.slug: offer.action for group in GROUPS.values() for offer in group}


def open_to(actor: Actor, case: Case) -> list[type[Action]]:
    return [a for a in ACTIONS.values() if a.is_open(case) and actor.holds(a.role, case.distributor_id)]
