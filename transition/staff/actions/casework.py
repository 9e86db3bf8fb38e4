"""Owners, notes, faulty readings and reply links."""

from typing import Any

from django import forms
from django.db.models import QuerySet

from customers.common.errors import Refusal
from customers.common.words import moment, quoted
from customers.models import Role, User
from customers.readings.slots import first_slot, slot_after
from transition.models import Case, FollowUp, ReplyLink, SetAside
from transition.reports.findings import site_view
from transition.staff.actions.base import Action
from transition.web.forms import MOST_ATTACHMENT_BYTES, DayField, long_text
from transition.workflow.administration import casework, erasure
from transition.workflow.assessments import faulty_readings
from transition.workflow.settlements import replies_by_link


def officers_of(distributor_ids: list[str]) -> QuerySet[User]:
    team = User.objects.filter(
        is_active=True, memberships__distributor__in=distributor_ids, memberships__role__gte=Role.OFFICER
    )
    return team.distinct().order_by("first_name", "username")


def owner_field(distributor_ids: list[str], nobody: str = "Nobody: the whole team") -> "forms.ModelChoiceField[User]":
    return forms.ModelChoiceField(officers_of(distributor_ids), required=False, empty_label=nobody)


class _Owners(forms.ModelMultipleChoiceField):  # type: ignore[type-arg]
    def clean(self, value: Any) -> Any:
        """An empty value names nobody."""
        return super().clean(list(filter(None, value or ())))


class OwnerForm(forms.Form):
    def __init__(self, data: Any, distributor_ids: list[str]) -> None:
        super().__init__(data)
        self.fields["owner"] = _Owners(
            officers_of(distributor_ids),
            required=False,
            widget=forms.CheckboxSelectMultiple,
            label="Who gets them",
            help_text="Tick several people to share the cases evenly. Tick nobody to return them to the team.",
        )


class Assign(Action):
    slug, title, done = "assign", "Assign an owner", "The owner is set."
    explanation = "Its alerts go to its owner. The site's other points go with it."
    transitions, can_go_stale, everyday = (Case.assign,), False, True

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.fields["owner"] = owner_field([self.case.distributor_id])

    def starting_values(self) -> dict[str, Any]:
        return {"owner": self.case.owner or self.actor.user}

    def perform(self, values: dict[str, Any]) -> None:
        casework.assign_case(self.case.mpan, self.actor, values["owner"])


class AddNote(Action):
    slug, title, done = "note", "Add a note or a file", "The note is added."
    explanation = "Only staff see notes. Unlike reasons, they can be erased, so personal details belong here."
    can_go_stale = False

    text = long_text("Note", required=False)
    file = forms.FileField(label="Attachment", required=False, help_text="Up to 25 MB.")

    def perform(self, values: dict[str, Any]) -> None:
        self.add_note(values)

    def add_note(self, values: dict[str, Any], follow_up: FollowUp | None = None) -> None:
        if values["file"] and values["file"].size > MOST_ATTACHMENT_BYTES:
            raise Refusal("The attachment is over 25 MB.")
        casework.add_note(self.case, self.actor, values["text"], values["file"], follow_up)


class RemoveNote(Action):
    slug, title, done = "remove-note", "Remove a note", "The note is removed."
    explanation = "Its author or a supervisor can do this. The history says that there was a note, and no more."
    can_go_stale = False

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        notes = forms.ModelChoiceField(self.case.notes.order_by("-pk"), widget=forms.RadioSelect)
        notes.label_from_instance = lambda note: (  # type: ignore[assignment, method-assign]
            f"{moment(note.at)}, {note.by}: {quoted(note.text or note.file_name)}"
        )
        self.fields["note"] = notes

    @classmethod
    def is_open(cls, case: Case) -> bool:
        return case.notes.exists()

    def perform(self, values: dict[str, Any]) -> None:
        casework.remove_note(values["note"], self.actor)


class SetAsideReadings(Action):
    slug, title, done = "set-aside", "Set aside a faulty reading", "It is set aside, and the figures follow."
    explanation = "The reading is kept, and counts as missing."
    transitions, always_show = (Case.set_readings_aside,), True

    slots = forms.TypedMultipleChoiceField(
        label="The highest half hours", coerce=int, required=False, widget=forms.CheckboxSelectMultiple
    )
    day = DayField(label="Or a whole day", required=False)
    reason = long_text("Reason")

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        profile = site_view(self.case, self.actor.today).profile
        choices = [(h.slot, f"{h.kva} kVA from {moment(h.at)}") for h in (profile.highest() if profile else [])]
        self.fields["slots"].choices = choices  # type: ignore[attr-defined]

    @classmethod
    def is_open(cls, case: Case) -> bool:
        return super().is_open(case) and case.peak_kva is not None

    def perform(self, values: dict[str, Any]) -> None:
        slots = {
            *values["slots"],
            *(range(first_slot(values["day"]), slot_after(values["day"])) if values["day"] else ()),
        }
        if not slots:
            raise Refusal("Choose a half hour or a day.")
        faulty_readings.set_aside(self.case.mpan, self.actor, slots, values["reason"])


class RestoreReadings(Action):
    slug, title, done = "restore", "Restore readings set aside", "They count again, and the figures follow."
    transitions, always_show = (Case.set_readings_aside,), True

    reason = long_text("Reason")

    @classmethod
    def is_open(cls, case: Case) -> bool:
        return super().is_open(case) and SetAside.on_sites([case.point.site_id]).exists()

    def perform(self, values: dict[str, Any]) -> None:
        faulty_readings.restore_readings(self.case.mpan, self.actor, values["reason"])


class Erase(Action):
    slug, title, done = "erase", "Erase the contact details", "The site's contact details are erased."
    explanation = (
        "This takes the customer's name and details out of the site's cases, "
        "letters and uploads, and erases the words of "
        "replies, notes and attachments. Decisions and their reasons stay."
    )
    role, can_go_stale = Role.SUPERVISOR, False

    sure = forms.BooleanField(label="I understand that this cannot be undone")

    def perform(self, values: dict[str, Any]) -> None:
        erasure.erase_on_request(self.case.mpan, self.actor)


class RevokeLinks(Action):
    slug, title, done = "revoke", "Revoke the reply links", "The links no longer work."
    explanation = (
        "Use this if a letter has reached the wrong person. The last letter is recorded as undelivered, "
        "for each site that it covered, and any reply clock stops until the notice has gone to another address."
    )
    can_go_stale = False

    @classmethod
    def is_open(cls, case: Case) -> bool:
        site = case.point.site
        return ReplyLink.objects.filter(letter__site=site, letter__occupancy=site.occupancy, revoked=False).exists()

    def perform(self, values: dict[str, Any]) -> None:
        replies_by_link.revoke_links(self.case.mpan, self.actor)
