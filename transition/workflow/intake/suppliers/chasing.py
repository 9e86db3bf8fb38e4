"""Asking a supplier for what it owes."""

from django.conf import settings
from django.template.loader import render_to_string

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.models import AuditEntry, Distributor, Role, User
from notifications import outbox
from transition.alerts.debts import count_debts
from transition.models import Case


def why_not(supplier_id: str | None, distributor_id: str) -> str | None:
    if Distributor.objects.filter(pk=distributor_id, in_rehearsal=True).exists():
        return "Nothing is sent to suppliers in a rehearsal."
    if not outbox.has_mail_server():
        return "No mail server is set up."
    if not supplier_id:
        return "Its supplier is not known."
    return None if _people(supplier_id, distributor_id) else f"Nobody at {supplier_id} has been invited."


def chase(supplier_id: str, distributor_id: str, actor: Actor) -> None:
    """One email to each of its users, however many points it is behind on, and at most one a day."""
    actor.require(Role.OFFICER, distributor_id)
    if cause := why_not(supplier_id, distributor_id):
        raise Refusal(f"{supplier_id} cannot be chased. {cause}")
    debts = count_debts(Case.objects.filter(point__supplier=supplier_id, distributor=distributor_id))
    if not debts:
        raise Refusal(f"{supplier_id} owes nothing.")
    distributor = Distributor.objects.get(pk=distributor_id)
    text = render_to_string("emails/chase.txt", {"distributor": distributor, "debts": debts, "site": settings.SITE_URL})
    for user in _people(supplier_id, distributor_id):
        key = f"chase:{distributor_id}:{user.pk}:{actor.today}"
        outbox.email(
            key, "chase", distributor_id, user.email, f"{distributor.name} needs details from you", text, actor.now
        )
    AuditEntry.record(actor, AuditEntry.Kind.CHASE, f"{supplier_id} was chased.", distributor_id)


def _people(supplier_id: str, distributor_id: str) -> list[User]:
    return list(User.objects.filter(supplier=supplier_id, invited_by=distributor_id, is_active=True))
