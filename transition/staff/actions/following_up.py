"""Opening a follow-up, and moving one on."""

from typing import Any

from django import forms
from django.db import transaction

from transition.models import Case, FollowUp
from transition.rules.follow_ups import DROPPED, FollowUpKind
from transition.staff.actions.casework import AddNote, owner_field
from transition.web.forms import DayField, mic_field
from transition.workflow.administration import follow_ups


class OpenFollowUp(AddNote):
    slug, title, done = "follow-up", "Open a follow-up", "The follow-up is open."
    explanation = "While a check by network planning or a call back is open, silence does not settle the MIC."
    field_order = ["kind", "mic_kva", "due_on", "owner"]

    kind = forms.ChoiceField(label="What it waits for", widget=forms.RadioSelect)
    mic_kva = mic_field(required=False, help_text="The figure for network planning to check.")
    due_on = DayField(label="Due by", required=False, help_text="Leave it empty for the usual time.")

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        is_tracking = self.case.distributor.policy.tracks_agreements
        kinds = [kind for kind in FollowUpKind if is_tracking or kind is not FollowUpKind.AGREEMENT]
        self.fields["kind"].choices = [(kind.value, kind.label) for kind in kinds]  # type: ignore[attr-defined]
        self.fields["owner"] = owner_field([self.case.distributor_id], "The case's owner")
        self.order_fields(self.field_order)

    def starting_values(self) -> dict[str, Any]:
        return {"owner": self.actor.user, "mic_kva": self.case.customer_mic_kva or self.case.mic_kva}

    @transaction.atomic
    def perform(self, values: dict[str, Any]) -> None:
        kind = FollowUpKind(values["kind"])
        mic_kva = values["mic_kva"] if kind in (FollowUpKind.PLANNING, FollowUpKind.AGREEMENT) else None
        opened = follow_ups.open_follow_up(self.case.mpan, self.actor, kind, mic_kva, values["due_on"], values["owner"])
        if values["text"] or values["file"]:
            self.add_note(values, opened)


class MoveFollowUpOn(AddNote):
    slug, title, done = "follow-up-progress", "Update a follow-up", "The follow-up is updated."
    explanation = "Fill in only what has changed. Its last stage closes it."
    field_order = ["follow_up", "stage", "carries_kva", "due_on", "owner"]

    stage = forms.ChoiceField(label="It is now", required=False)
    carries_kva = mic_field(
        "The most that the connection can carry, in kVA", required=False, help_text="Planning's answer."
    )
    due_on = DayField(label="New due date", required=False)

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        held = self.case.follow_ups.filter(closed_at=None)
        self.fields["follow_up"] = forms.ModelChoiceField(held, label="Follow-up", widget=forms.RadioSelect)
        self.fields["owner"] = owner_field([self.case.distributor_id], "No change")
        self.initial["follow_up"] = held[0] if len(held) == 1 else None
        stages = dict.fromkeys(stage for each in held for stage in follow_ups.next_stages(each) if stage != DROPPED)
        choices = [("", "No change"), *((stage, stage.capitalize()) for stage in stages), (DROPPED, "No longer needed")]
        self.fields["stage"].choices = choices  # type: ignore[attr-defined]
        if not any(each.kind == FollowUpKind.PLANNING for each in held):
            del self.fields["carries_kva"]
        self.order_fields(self.field_order)

    @classmethod
    def is_open(cls, case: Case) -> bool:
        return FollowUp.still_open().filter(case=case).exists()

    @transaction.atomic
    def perform(self, values: dict[str, Any]) -> None:
        progress = follow_ups.Progress(values["stage"], values["due_on"], values["owner"], values.get("carries_kva"))
        follow_ups.move_on(values["follow_up"], self.actor, progress)
        if values["text"] or values["file"]:
            self.add_note(values, values["follow_up"])
