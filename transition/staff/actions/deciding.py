"""Deciding a case, and undoing a decision."""

from datetime import date
from typing import Any, ClassVar

from django import forms
from django.db.models import Q, QuerySet
from django.http import QueryDict

from customers.common.errors import Refusal
from customers.common.words import number
from customers.models import Role
from transition.models import Case, Flag
from transition.reports.findings import site_view
from transition.rules.outcome import Outcome
from transition.rules.review import ReviewReason
from transition.rules.states import State
from transition.staff.actions.base import Action
from transition.web.forms import long_text, mic_field
from transition.workflow.administration import flags
from transition.workflow.assessments import outcomes
from transition.workflow.assessments.outcomes import Decision
from transition.workflow.intake.events import withdrawing


def proposal_for(case: Case, today: date) -> dict[str, Any]:
    """What the case holds or, if its readings have changed since it was decided, what they now recommend."""
    outcome, mic_kva = case.outcome, case.mic_kva
    is_outdated = case.assessment_id and case.flags.filter(kind=Flag.Kind.REVISED_READINGS, cleared_at=None).exists()
    if is_outdated and (figures := site_view(case, today).figures):
        outcome, mic_kva = figures.recommendation.outcome, figures.recommendation.mic_kva
    return {"outcome": outcome, "mic_kva": mic_kva and f"{mic_kva.normalize():f}"}


class Confirm(Action):
    slug, title, done = ("confirm", "Confirm the outcome", "The outcome is confirmed, and the notice is queued.")
    explanation = "This freezes the figures and queues the customer's notice (Clause 19.16)."
    transitions, everyday = (Case.confirm,), True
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
        has_grown = ReviewReason.GROWN_DEMAND in self.case.review_reasons
        if has_grown and (figures := site_view(self.case, self.actor.today).figures) and figures.grown:
            self.fields[
                "mic_kva"
            ].help_text = f"Its readings since the twelve months would give {number(figures.grown.mic_kva)} kVA."

    def starting_values(self) -> dict[str, Any]:
        return proposal_for(self.case, self.actor.today)

    def decision(self, values: dict[str, Any]) -> Decision:
        outcome = Outcome(values["outcome"])
        return Decision(outcome, values["mic_kva"] if outcome == Outcome.SITE_SPECIFIC else None, values["reason"])

    def perform(self, values: dict[str, Any]) -> None:
        outcomes.confirm_case(self.case.mpan, self.actor, self.decision(values))


class Revise(Confirm):
    slug, title, done = "revise", "Revise the proposal", "It is revised, and a new notice is queued."
    explanation = "The customer gets a new notice, and a new date to reply by."
    transitions, main_in = (Case.revise,), (State.DISPUTED,)

    reason = long_text("Reason")

    def perform(self, values: dict[str, Any]) -> None:
        outcomes.revise(self.case.mpan, self.actor, self.decision(values))


def _clearable(case: Case) -> QuerySet[Flag]:
    return case.flags.filter(cleared_at=None).exclude(~Q(cause=""), kind__in=Flag.UNTIL_MENDED).order_by("pk")


class ClearFlags(Action):
    slug, title, done = "clear", "Mark its flags as dealt with", "The flags are cleared."
    explanation = "The case and its facts do not change. A flag that offers a step stays until that is taken."
    template = "staff/clear_flags.html"

    flags = forms.CharField(widget=forms.HiddenInput, required=False)
    reason = long_text("What was done")

    def starting_values(self) -> dict[str, Any]:
        return {"flags": " ".join(str(flag.pk) for flag in _clearable(self.case))}

    def preview(self, query: QueryDict) -> dict[str, Any]:
        return {"flags": _clearable(self.case)}

    @classmethod
    def is_open(cls, case: Case) -> bool:
        return _clearable(case).exists()

    def perform(self, values: dict[str, Any]) -> None:
        if values["flags"] not in ("", self.initial["flags"]):
            self.data["flags"] = self.initial["flags"]  # type: ignore[index]
            raise Refusal("Its flags have changed since you opened the page. Check them, then try again.")
        flags.clear_flags(self.case.mpan, self.actor, values["reason"])


class Reopen(Action):
    slug, title, done = "reopen", "Reopen the case", "The case is reopened."
    explanation = (
        "A tariff in effect runs on until a new decision replaces it, and the site's other points reopen too. "
        "If it was withdrawn, what it was withdrawn for is taken back as a mistake."
    )
    transitions, role, always_show = (Case.reopen, Case.reinstate), Role.SUPERVISOR, True

    reason = long_text("Reason")

    def perform(self, values: dict[str, Any]) -> None:
        withdrawing.reopen(self.case.mpan, self.actor, values["reason"])


class Withdraw(Action):
    slug, title, done = "withdraw", "Withdraw the case", "The case is withdrawn."
    explanation = "For a point that Part 4 does not cover, or that is disconnected. Only a supervisor can undo this."
    transitions, always_show = (Case.withdraw,), True

    reason = long_text("Reason")

    def perform(self, values: dict[str, Any]) -> None:
        withdrawing.withdraw_case(self.case.mpan, self.actor, values["reason"])
