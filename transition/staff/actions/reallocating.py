"""Recording a change that reallocates a site's band."""

from typing import Any

from django import forms

from customers.common.errors import Refusal
from customers.terms import Voltage
from transition.models import Case
from transition.rules.tariffs import Ground
from transition.staff.actions.base import Action
from transition.web.forms import DayField, long_text, mic_field
from transition.workflow.settlements.reallocating import Reallocation, reallocate

_SAME = ("", "No change")


class Reallocate(Action):
    slug, title, done = "reallocate", "Record a change of band", "The change is recorded, and goes to billing."
    explanation = (
        "Schedule 32 para 6.1 gives the grounds for moving a site to another band. Fill in only what has changed. "
        "The customer gets a letter. To raise or lower a MIC, use Change the MIC."
    )
    transitions = (Case.reallocate,)

    ground = forms.ChoiceField(
        choices=[(g.value, f"({g}) {g.meaning[0].upper()}{g.meaning[1:]}") for g in Ground if g != Ground.NEW_MIC],
        widget=forms.RadioSelect,
    )
    on = DayField(label="Date of the change", help_text="It can be a day to come.")
    voltage = forms.ChoiceField(
        label="New voltage",
        choices=[_SAME, *((v.value, v.value) for v in Voltage if v != Voltage.EHV)],
        required=False,
        help_text="For ground (a).",
    )
    mic_kva = mic_field(
        "New MIC in kVA",
        required=False,
        help_text="For (c), and only a figure that the present occupier has agreed. Leave it empty to give up the MIC.",
    )
    annual_kwh = forms.IntegerField(
        label="Forecast consumption in kWh a year",
        min_value=0,
        max_value=999_999_999,
        required=False,
        help_text="For (b) or (c), where the point is banded by consumption.",
    )
    final_demand = forms.ChoiceField(
        label="Final Demand Site", choices=[_SAME, ("yes", "Yes"), ("no", "No")], required=False, help_text="For (b)."
    )
    certified_on = DayField(
        label="Date of its certificate", required=False, help_text="If it stops being a Final Demand Site."
    )
    reason = long_text("Reason")

    def starting_values(self) -> dict[str, Any]:
        return {"on": self.actor.today}

    def perform(self, values: dict[str, Any]) -> None:
        if values["final_demand"] == "no" and not values["certified_on"]:
            raise Refusal("A No Residual tariff needs the date of its certificate.")
        change = Reallocation(
            Ground(values["ground"]),
            values["on"],
            values["reason"],
            Voltage(values["voltage"]) if values["voltage"] else None,
            values["mic_kva"],
            values["annual_kwh"],
            {"yes": True, "no": False}.get(values["final_demand"]),
            values["certified_on"],
        )
        reallocate(self.case.mpan, self.actor, change)
