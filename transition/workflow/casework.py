"""Owners, notes and faulty readings."""

from collections.abc import Collection
from uuid import uuid4

from django.core.files import File
from django.db import transaction

from customers.actors import Actor
from customers.bulk import batches
from customers.errors import Refusal
from customers.models import Role, User
from customers.people import set_role
from customers.readings.slots import start_of
from customers.words import count, moment, series
from transition.models import Case, Note, SetAside
from transition.rules.states import MIGRATED
from transition.workflow.door import BATCH, open_case, open_sites
from transition.workflow.dossier import Dossier, Run, require_reason


def assign_case(mpan: str, actor: Actor, owner: User | None) -> None:
    with open_case(mpan, actor) as (dossier, _):
        for case in dossier.cases:
            assign(dossier, case, owner)


def assign(dossier: Dossier, case: Case, owner: User | None) -> None:
    if owner and not owner.holds(Role.OFFICER, case.distributor_id):
        raise Refusal(f"{owner} is not an officer of distributor {case.distributor_id}.")
    if case.owner_id != (owner.pk if owner else None):
        case.owner = owner
        dossier.record(case, "assign", f"Assigned to {owner}." if owner else "Returned to the team.")


@transaction.atomic
def change_role(user: User, distributor_id: str, role: Role | None, actor: Actor) -> None:
    set_role(user, distributor_id, role, actor)
    release_cases(user, distributor_id, role, actor)


def release_cases(user: User, distributor_id: str, role: Role | None, actor: Actor) -> None:
    """Someone whose new role cannot act on their cases gives them back to the team, with their alerts."""
    if (role or 0) < Role.OFFICER:
        sites = user.cases.filter(distributor=distributor_id).values_list("point__site", flat=True)
        for ids in batches(sorted(set(sites)), BATCH):
            with open_sites(ids, Run(actor), refresh=False) as dossiers:
                for dossier in dossiers:
                    for case in [case for case in dossier.cases if case.owner_id == user.pk]:
                        assign(dossier, case, None)


def add_note(case: Case, actor: Actor, text: str, file: "File[bytes] | None") -> None:
    actor.require(Role.OFFICER, case.distributor_id)
    if not (text or file):
        raise Refusal("Write a note, or choose a file.")
    note = Note(case=case, at=actor.now, by=actor.label, text=text)
    if file:
        note.file_name = (file.name or "attachment")[-255:]
        note.file.save(f"attachments/{uuid4()}", file, save=False)
    note.save()
    Case.objects.filter(pk=case.pk).update(erased=False)


def set_aside(mpan: str, actor: Actor, slots: Collection[int], reason: str) -> None:
    """The recommendation follows at once. A decision already made is flagged if it would differ."""
    with open_case(mpan, actor) as (dossier, _):
        text = f"Set aside as faulty: {_described(slots)}. Reason: {require_reason(reason, 'setting readings aside')}"
        SetAside.objects.bulk_create([SetAside(site=dossier.site, slot=slot) for slot in slots], ignore_conflicts=True)
        _weigh_again(dossier, "set_aside", text)


def restore_readings(mpan: str, actor: Actor, reason: str) -> None:
    with open_case(mpan, actor) as (dossier, _):
        text = f"The readings that were set aside count again. Reason: {require_reason(reason, 'restoring them')}"
        dossier.site.set_aside.all().delete()
        _weigh_again(dossier, "restore_readings", text)


def _described(slots: Collection[int]) -> str:
    starts = [moment(start_of(slot)) for slot in sorted(slots)]
    return (
        f"the half hours from {series(starts)}"
        if len(starts) <= 10
        else f"{count(len(starts), 'half hour')}, from {starts[0]} to {starts[-1]}"
    )


def _weigh_again(dossier: Dossier, action: str, text: str) -> None:
    dossier.site_has_changed()
    for case in dossier.in_state(*MIGRATED):
        dossier.record(case, action, text)
