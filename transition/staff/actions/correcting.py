"""Putting the record, and billing, right. Each shows its effect on the bills before it is done."""

from typing import Any

from django import forms
from django.http import QueryDict

from customers.common.errors import Refusal
from customers.models import Role
from transition.charges.billing import corrections, unbilled
from transition.charges.reports.tariff_rows import spans
from transition.models import Case
from transition.reports.record import case_record
from transition.rules.steps import difference
from transition.staff.actions.base import Action
from transition.web.forms import long_text
from transition.workflow.intake.events import taking_back


class TakeBack(Action):
    slug, title, done = "take-back", "Take a fact back", "The fact is taken back, and the timeline follows."
    explanation = "It stays on the record, and no longer counts. If its source repeats it, that is passed over."
    role, template = Role.SUPERVISOR, "staff/take_back.html"

    fact = forms.CharField(widget=forms.HiddenInput, error_messages={"required": "Choose a fact first."})
    reason = long_text("Reason")

    def preview(self, query: QueryDict) -> dict[str, Any]:
        key = self.initial["fact"] = self.data.get("fact") or query.get("fact", "")
        arrivals = case_record(self.case, self.actor.today).arrivals
        context: dict[str, Any] = {"arrivals": arrivals, "may_take_back": True}
        for arrival, line in ((a, line) for a in arrivals for line in a.lines if line.key == key):
            try:
                effect = taking_back.effect_of(self.case.mpan, self.actor, key)
            except Refusal as refusal:
                return context | {"refusal": refusal}
            states = dict(Case.objects.filter(pk__in=[case.pk for case in effect]).values_list("pk", "state"))
            context |= {"chosen": line, "arrival": arrival}
            context["effects"] = [
                (
                    case,
                    case.state != states[case.pk],
                    list(spans(before)),
                    list(spans(after)),
                    difference(before, after),
                )
                for case, (before, after) in effect.items()
                if case == self.case or difference(before, after)
            ]
        return context

    def perform(self, values: dict[str, Any]) -> None:
        taking_back.take_back(self.case.mpan, self.actor, values["fact"], values["reason"])


class CorrectBilling(Action):
    slug, title, done = "correct-billing", "Send billing the correction", "The correction goes in the next batch."
    explanation = "Until then, billing keeps what it was told before Part4 was upgraded."
    template = "staff/correct_billing.html"

    @classmethod
    def is_open(cls, case: Case) -> bool:
        return case.misbilled_from is not None

    def preview(self, query: QueryDict) -> dict[str, Any]:
        return {"rows": corrections.on_offer(self.case, self.actor.today) if self.is_open(self.case) else []}

    def perform(self, values: dict[str, Any]) -> None:
        corrections.send_corrections(Case.objects.filter(pk=self.case.pk), self.actor)


class AcceptNewRules(Action):
    slug, title, done = "accept-rules", "Accept the new rules", "The site now follows the new rules."
    explanation = (
        "Until then its decision stands, and neither billing nor the customer is told of any change. "
        "Accepting does not alter a MIC. To decide that afresh, reopen the case afterwards."
    )
    role, template = Role.SUPERVISOR, "staff/correct_billing.html"

    @classmethod
    def is_open(cls, case: Case) -> bool:
        return corrections.awaiting_new_rules(Case.objects.filter(pk=case.pk)).exists()

    def preview(self, query: QueryDict) -> dict[str, Any]:
        on_site = Case.objects.filter(point__site=self.case.point.site_id)
        return {"rows": unbilled.pending(self.case.distributor_id, self.actor.today, on_site).rows}

    def perform(self, values: dict[str, Any]) -> None:
        corrections.accept_new_rules(Case.objects.filter(pk=self.case.pk), self.actor)
