"""A supplier puts a point forward or reports a migration, and staff accept or decline it."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.files.records import Record
from customers.imports import Import
from customers.models import AuditEntry, Role
from transition.models import Event, Referral
from transition.workflow.effects.changes import change
from transition.workflow.guards import require_reason
from transition.workflow.intake.register.importing import take_register

FIELDS = ("address", "postcode", "meter_serials", "migrated_on")


def refer(mpan: str, values: Mapping[str, Any], actor: Actor) -> None:
    """It is taken alike whether or not the point is on the register, so that nothing is given away."""
    if mpan[:2] not in actor.reach:
        raise Refusal(f"MPANs that begin {mpan[:2]} belong to a distributor that has not invited you here.")
    if (values.get("migrated_on") or actor.today) > actor.today:
        raise Refusal("The migration date is in the future. Report a migration once it has happened.")
    given = {name: values[name] for name in FIELDS if values.get(name)}
    Referral.objects.update_or_create(
        supplier_id=actor.supplier_id,
        mpan=mpan,
        status=Referral.Status.WAITING,
        defaults={**given, "distributor_id": mpan[:2], "at": actor.now, "by": actor.label},
    )


@change("Accept what a supplier has put forward")
def accept(referral: Referral, actor: Actor) -> list[str]:
    """It goes in as a row of the register would, but undoes no later change of supplier. Returns any notes."""
    job, given = Import(actor), {name: value for name in FIELDS if (value := getattr(referral, name))}
    with job.all_or_nothing():
        _answer(referral, Referral.Status.ACCEPTED, "", actor)
        if not Event.objects.filter(case=referral.mpan, action="new_supplier", at__gt=referral.at).exists():
            given["supplier_id"] = referral.supplier_id
        take_register([Record(str(referral), 1, {"mpan": referral.mpan, **given})], job)
        text = " ".join(
            [f"What {referral.supplier_id} put forward for {referral.mpan} is accepted.", *job.findings.notes]
        )
        AuditEntry.record(actor, AuditEntry.Kind.REFERRAL, text, referral.distributor_id)
    return job.findings.notes


@transaction.atomic
def decline(referral: Referral, reason: str, actor: Actor) -> None:
    _answer(referral, Referral.Status.DECLINED, require_reason(reason, "declining it"), actor)


def _answer(referral: Referral, status: Referral.Status, answer: str, actor: Actor) -> None:
    actor.require(Role.OFFICER, referral.distributor_id)
    if not Referral.objects.filter(pk=referral.pk, status=Referral.Status.WAITING).update(status=status, answer=answer):
        raise Refusal("A colleague has already answered it.")
