"""Deciding a case, and undoing a decision."""

from typing import Any, ClassVar

from django import forms
from django.db.models import Q

from customers.common.words import number
from customers.models import Role
from transition.models import Case, Flag
from transition.rules.outcome import Outcome
from transition.rules.states import State
from transition.staff.actions.base import Action
from transition.web.forms import long_text, mic_field
from transition.workflow.administration import flags
from transition.workflow.assessments import outcomes
from transition.workflow.assessments.outcomes import Decision
from transition.workflow.intake.events import withdrawing


class Confirm(Action):
    slug, title, done = ("confirm", "Confirm the outcome", "The outcome is confirmed, and the notice is queued.")
    explanation = "This freezes the figures and queues the customer's notice (Clause 19.16)."
    transitions = (Case.confirm,)
    main_in: ClassVar[tuple[str, ...]] = (State.ASSESSMENT_DUE,)

    outcome = forms.ChoiceField(
        choices=[
            (Outcome.SITE_SPECIFIC.value, "Site specific, with a MIC"),
            (Outcome.AGGREGATED.value, "Stays aggregated"),
        ],
        widget=forms.RadioSelect,
        error_messages={"required": "Choose an outcome."},
    )
    mic_kva = mic_field(required=False, help_text="For a site-specific outcome only.")
    reason = long_text(
        "Reason", required=False, help_text="Needed if it has review reasons, or you depart from the recommendation."
    )

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        if (top := self.case.band_top_kva) and top != self.case.mic_kva:
            self.fields[
                "mic_kva"
            ].help_text = (
                f"Headroom alone lifts it a band. {number(top)} kVA covers the peak and stays in the lower one."
            )

    def starting_values(self) -> dict[str, Any]:
        return {"outcome": self.case.outcome, "mic_kva": self.case.mic_kva and f"{self.case.mic_kva.normalize():f}"}

    def decision(self, values: dict[str, Any]) -> Decision:
        outcome = Outcome(values["outcome"])
        return Decision(outcome, values["mic_kva"] if outcome == Outcome.SITE_SPECIFIC else None, values["reason"])

    def perform(self, values: dict[str, Any]) -> None:
        outcomes.confirm_case(self.case.mpan, self.actor, self.decision(values))


class Revise(Confirm):
    slug, title, done = "revise", "Revise the proposal", "It is revised, and a new notice is queued."
    explanation = "The customer gets a new notice, and a new date to reply by."
    transitions, main_in = (Case.revise,), ()

    reason = long_text("Reason")

    def perform(self, values: dict[str, Any]) -> None:
        outcomes.revise(self.case.mpan, self.actor, self.decision(values))


class ClearFlags(Action):
    slug, title, done = "clear", "Mark its flags as dealt with", "The flags are cleared."
    explanation = "The case and its facts do not change. A flag that offers a step stays until that is taken."

    reason = long_text("What was done")

    @classmethod
    def is_open(cls, case: Case) -> bool:
        return case.flags.filter(cleared_at=None).exclude(~Q(cause=""), kind__in=Flag.UNTIL_MENDED).exists()

    def perform(self, values: dict[str, Any]) -> None:
        flags.clear_flags(self.case.mpan, self.actor, values["reason"])


class Reopen(Action):
    slug, title, done = "reopen", "Reopen the case", "The case is reopened."
    explanation = (
        "A tariff in effect runs on until a new decision replaces it, and the site's other points reopen too. "
        "If it was withdrawn, what it was withdrawn for is taken back as a mistake."
    )
    transitions, role = (Case.reopen, Case.reinstate), Role.SUPERVISOR

    reason = long_text("Reason")

    def perform(self, values: dict[str, Any]) -> None:
        withdrawing.reopen(self.case.mpan, self.actor, values["reason"])


class Withdraw(Action):
    slug, title, done = "withdraw", "Withdraw the case", "The case is withdrawn."
    explanation = "For a point that Part 4 does not cover, or that is disconnected. Only a supervisor can undo this."
    transitions = (Case.withdraw,)

    reason = long_text("Reason")

    def perform(self, values: dict[str, Any]) -> None:
        withdrawing.withdraw_case(self.case.mpan, self.actor, values["reason"])
