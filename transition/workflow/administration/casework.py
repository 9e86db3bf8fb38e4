"""Owners and notes."""

from collections.abc import Sequence
from uuid import uuid4

from django.core.files import File
from django.core.files.storage import default_storage
from django.db import transaction

from customers.actors import Actor
from customers.common.bulk import batches
from customers.common.errors import Refusal
from customers.common.words import moment
from customers.files.stored import delete_on_commit
from customers.models import Role, User
from customers.people import set_role
from transition.models import Case, FollowUp, Note
from transition.workflow.effects.changes import change
from transition.workflow.locking import BATCH, open_case, open_sites
from transition.workflow.operation import Operation
from transition.workflow.site_cases import SiteCases


@change("Assign an owner")
def assign_case(mpan: str, actor: Actor, owner: User | None) -> None:
    with open_case(mpan, actor) as (site_cases, _):
        for case in site_cases.cases:
            assign(site_cases, case, owner)


def assign(site_cases: SiteCases, case: Case, owner: User | None) -> None:
    if owner and not owner.holds(Role.OFFICER, case.distributor_id):
        raise Refusal(f"{owner} is not an officer of distributor {case.distributor_id}.")
    if case.owner_id != (owner.pk if owner else None):
        case.owner = owner
        site_cases.record(case, "assign", f"Assigned to {owner}." if owner else "Returned to the team.")


@transaction.atomic
def change_role(user: User, distributor_id: str, role: Role | None, actor: Actor) -> None:
    set_role(user, distributor_id, role, actor)
    release_cases(user, distributor_id, role, actor)


def release_cases(user: User, distributor_id: str, role: Role | None, actor: Actor) -> None:
    """Someone whose new role cannot act on their cases gives them back to the team, with their alerts."""
    if (role or 0) < Role.OFFICER:
        user.follow_ups.filter(case__distributor=distributor_id, closed_at=None).update(owner=None)
        sites = user.cases.filter(distributor=distributor_id).values_list("point__site", flat=True)
        for ids in batches(sorted(set(sites)), BATCH):
            with open_sites(ids, Operation(actor), refresh=False) as locked_sites:
                for site_cases in locked_sites:
                    for case in [case for case in site_cases.cases if case.owner_id == user.pk]:
                        assign(site_cases, case, None)


def add_note(
    case: Case, actor: Actor, text: str, file: "File[bytes] | None", follow_up: FollowUp | None = None
) -> None:
    add_note_to_each([case], actor, text, file, follow_up)


def add_note_to_each(
    cases: Sequence[Case], actor: Actor, text: str, file: "File[bytes] | None", follow_up: FollowUp | None = None
) -> None:
    """The file is stored once, and kept until the last of its notes has gone."""
    for case in cases:
        actor.require(Role.OFFICER, case.distributor_id)
    if not (text or file):
        raise Refusal("Write a note, or choose a file.")
    stored_as = default_storage.save(f"attachments/{uuid4()}", file) if file else ""
    about = {"text": text, "file": stored_as, "file_name": (file.name or "attachment")[-255:] if file else ""}
    for case in cases:
        Note.objects.create(case=case, follow_up=follow_up, at=actor.now, by=actor.label, **about)
        Case.objects.filter(pk=case.pk).update(erased=False)


def release_file(note: Note) -> None:
    """Call this once the note has gone, or has lost its file."""
    if note.file and not Note.objects.filter(file=note.file.name).exists():
        delete_on_commit(note.file)


def remove_note(note: Note, actor: Actor) -> None:
    """For one that was put on the wrong case. The history says that it was there."""
    with open_case(note.case_id, actor) as (site_cases, case):
        if note.by != actor.label:
            actor.require(Role.SUPERVISOR, case.distributor_id)
        if Note.objects.filter(pk=note.pk).delete()[0]:
            site_cases.record(case, "note_removed", f"A note that {note.by} added on {moment(note.at)} was removed.")
            release_file(note)
