"""Putting the record, and billing, right. Each shows its effect on the bills before it is done."""

from typing import Any

from django import forms
from django.http import QueryDict

from customers.models import Role
from transition.charges.billing import corrections, rejections
from transition.models import Case, Flag
from transition.reports.record import case_record
from transition.staff.actions.base import Action
from transition.web.forms import long_text
from transition.workflow.intake.events import taking_back


class TakeBack(Action):
    slug, title, done = "take-back", "Take a fact back", "The fact is taken back, and the timeline follows."
    explanation = "It stays on the record, and no longer counts. If its source repeats it, that is passed over."
    role, template, always_show = Role.SUPERVISOR, "staff/take_back.html", True

    fact = forms.CharField(widget=forms.HiddenInput, error_messages={"required": "Choose a fact first."})
    reason = long_text("Reason")

    def preview(self, query: QueryDict) -> dict[str, Any]:
        key = self.initial["fact"] = self.data.get("fact") or query.get("fact", "")
        arrivals = case_record(self.case, self.actor.today).arrivals
        context: dict[str, Any] = {"arrivals": arrivals, "may_take_back": True}
        for arrival, line in ((a, line) for a in arrivals for line in a.lines if line.key == key):
            context |= {"chosen": line, "arrival": arrival}
        return context

    def perform(self, values: dict[str, Any]) -> None:
        taking_back.take_back(self.case.mpan, self.actor, values["fact"], values["reason"])


class CorrectBilling(Action):
    slug, title, done = "correct-billing", "Send billing the correction", "The correction goes in the next batch."
    explanation = "Until then, billing keeps what it was told before Part4 was upgraded."
    always_show = True

    @classmethod
    def is_open(cls, case: Case) -> bool:
        return case.misbilled_from is not None

    def perform(self, values: dict[str, Any]) -> None:
        corrections.correct_billing(self.case.distributor_id, self.actor, self.case.mpan)


class SendRowsAgain(Action):
    slug, title, done = "send-again", "Send billing its rows again", "They go in the next batch."
    explanation = (
        "Once what billing objected to is mended, it gets the timeline again from the day of the rejected row."
    )
    always_show = True

    @classmethod
    def is_open(cls, case: Case) -> bool:
        return case.flags.filter(kind=Flag.Kind.ROW_REJECTED, cleared_at=None).exists()

    def perform(self, values: dict[str, Any]) -> None:
        rejections.send_again(self.case.mpan, self.actor)


class AcceptNewRules(Action):
    slug, title, done = "accept-rules", "Accept the new rules", "The site now follows the new rules."
    explanation = (
        "Until then its decision stands, and neither billing nor the customer is told of any change. "
        "Accepting does not alter a MIC. To decide that afresh, reopen the case afterwards."
    )
    role, always_show = Role.SUPERVISOR, True

    @classmethod
    def is_open(cls, case: Case) -> bool:
        return corrections.awaiting_new_rules(Case.objects.filter(pk=case.pk)).exists()

    def perform(self, values: dict[str, Any]) -> None:
        corrections.accept_rules(self.case.distributor_id, self.actor, self.case.mpan)
