"""Naming a deputy for someone who is away."""

from datetime import date

from django.db import transaction

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.common.words import day
from customers.models import AuditEntry, Role, User
from transition.models.absences import Absence, can_stand_in


@transaction.atomic
def go_away(user: User, deputy: User, first_day: date, last_day: date, actor: Actor) -> None:
    """It replaces any absence that they had."""
    _require_leave(user, actor)
    if deputy == user:
        raise Refusal("Choose somebody else as the deputy.")
    if not can_stand_in(deputy, user):
        raise Refusal(f"{deputy} is not an officer of every distributor that {user} works for.")
    if last_day < first_day:
        raise Refusal("The last day is before the first.")
    if last_day < actor.today:
        raise Refusal(f"The last day, {day(last_day)}, has passed.")
    values = {"deputy": deputy, "first_day": first_day, "last_day": last_day}
    if not Absence.objects.filter(user=user, **values).exists():
        Absence.objects.update_or_create(user=user, defaults=values)
        _record(user, f"{deputy} stands in for {user} from {day(first_day)} to {day(last_day)}.", actor)


@transaction.atomic
def come_back(user: User, actor: Actor) -> None:
    _require_leave(user, actor)
    if Absence.objects.filter(user=user).delete()[0]:
        _record(user, f"{user} no longer has a deputy.", actor)


def may_arrange(user: User, actor: Actor) -> bool:
    """People arrange their own absence, and a supervisor can arrange a colleague's."""
    role = Role.OFFICER if user == actor.user else Role.SUPERVISOR
    return any(actor.holds(role, pk) for pk in user.distributor_ids(Role.OFFICER))


def _require_leave(user: User, actor: Actor) -> None:
    if not may_arrange(user, actor):
        raise Refusal(f"Only {user} or a supervisor can do that.")


def _record(user: User, text: str, actor: Actor) -> None:
    for pk in user.distributor_ids(Role.OFFICER):
        AuditEntry.record(actor, AuditEntry.Kind.ROLES, text, pk)
