"""Settling a MIC with the customer."""

from typing import Any

from django import forms

from customers.models import Role
from transition.letters.letter_queue import copy_at_large
from transition.models import Case, Reply
from transition.rules.states import State
from transition.staff.actions.base import Action
from transition.staff.actions.deciding import proposal_for
from transition.staff.customers.forms import ReplyFields
from transition.web.forms import long_text, mic_field
from transition.workflow.administration import casework
from transition.workflow.settlements import agreeing


class RecordReply(ReplyFields, Action):
    slug, title, done = "reply", "Record the customer's reply", "The reply is recorded."
    explanation = "An objection, or another figure, holds the case until it is resolved."
    transitions, main_in = (Case.agree, Case.dispute), (State.AWAITING_CUSTOMER,)

    kind = forms.ChoiceField(label="The customer", choices=Reply.Kind.choices[:3], widget=forms.RadioSelect)
    mic_kva = mic_field("Their figure in kVA", required=False, help_text="If they propose another MIC.")
    field_order = ["kind", "mic_kva"]

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        # A request made as to the form of release 0.3.0 has no position, and is taken as it is.
        self.asks_who = "position" in self.data

    @classmethod
    def is_open(cls, case: Case) -> bool:
        """A customer may answer a notice that nobody has said left."""
        is_unsent = case.state == State.ASSESSED and case.mic_kva and not case.on_hold
        return super().is_open(case) or bool(is_unsent and case.notice and copy_at_large(case.notice))

    def perform(self, values: dict[str, Any]) -> None:
        agreeing.record_reply(self.case.mpan, self.actor, self.answer())
        if values["signed_form"]:
            casework.add_note(self.case, self.actor, "The customer's signed reply.", values["signed_form"])


class Accept(Action):
    slug, title, done = "accept", "Accept the customer's figure", "The MIC is agreed."
    explanation = "The MIC is settled as agreed, and the customer gets a confirmation."
    transitions, main_in, everyday = (Case.agree,), (State.DISPUTED,), True

    @classmethod
    def is_open(cls, case: Case) -> bool:
        return super().is_open(case) and case.customer_mic_kva is not None

    def perform(self, values: dict[str, Any]) -> None:
        agreeing.accept_proposal(self.case.mpan, self.actor)


class Determine(Action):
    slug, title, done = "determine", "Determine the MIC", "The MIC is determined, and a letter is queued."
    explanation = "This settles the MIC without the customer's agreement (para 183). They are told."
    transitions, role, everyday = (Case.determine,), Role.SUPERVISOR, True
    main_in = (State.DISPUTED,)

    mic_kva = mic_field()
    reason = long_text("Reason")

    def starting_values(self) -> dict[str, Any]:
        return {"mic_kva": proposal_for(self.case, self.actor.today)["mic_kva"]}

    def perform(self, values: dict[str, Any]) -> None:
        agreeing.determine(self.case.mpan, self.actor, values["mic_kva"], values["reason"])
