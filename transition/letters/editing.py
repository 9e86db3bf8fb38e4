"""Changing or approving the wording of letters."""

from django.db import transaction

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.models import AuditEntry, Distributor, Role
from transition.letters import placeholders
from transition.letters.wording import Text, current_text
from transition.models import Wording


def save_wording(distributor_id: str, part: str, text: Text, actor: Actor) -> None:
    """`text.version` is the one that was edited. Letters not yet sent take the new words."""
    actor.require(Role.SUPERVISOR, distributor_id)
    if faults := placeholders.faults(part, text):
        raise Refusal("\n".join(faults))
    with transaction.atomic():
        Distributor.objects.select_for_update(no_key=True).get(pk=distributor_id)
        current = current_text(distributor_id, part)
        # Saving Part4's own wording as it is approves it.
        if current.version and (current.subject, current.body) == (text.subject, text.body):
            return
        if current.version != text.version:
            raise Refusal("A colleague has saved a newer version, which is listed below. Save again to replace it.")
        saved = Wording.objects.create(
            distributor_id=distributor_id,
            part=part,
            version=text.version + 1,
            subject=text.subject,
            body=text.body,
            at=actor.now,
            by=actor.label,
        )
        AuditEntry.record(actor, AuditEntry.Kind.SETTINGS, f"Wording saved: {saved}.", distributor_id)
