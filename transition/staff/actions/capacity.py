"""What a site needs and its connection can carry, and changing a MIC that is running."""

from typing import Any

from django import forms
from django.utils import timezone

from customers.common.errors import Refusal
from customers.common.words import day
from transition.models import Case, TimelineStep
from transition.reports.findings import site_view
from transition.rules.mic_changes import mic_starts, reducible_from
from transition.rules.states import CONCLUDED, State
from transition.staff.actions.base import Action
from transition.staff.actions.deciding import Reopen
from transition.web.forms import DayField, long_text, mic_field
from transition.workflow.administration.ratings import record_rating
from transition.workflow.assessments import faulty_readings
from transition.workflow.settlements.changing_mic import MicRequest, change_mic


class SetAsideRarePeak(Action):
    slug, title, done = "set-aside-rare", "Set aside the rare peak", "They are set aside, and the figures follow."
    explanation = "Every half hour of the rare peak is kept, and counts as missing."
    transitions = (Case.set_readings_aside,)

    reason = long_text("Reason")

    @classmethod
    def is_open(cls, case: Case) -> bool:
        is_due = case.state == State.ASSESSMENT_DUE and case.mic_kva
        figures = site_view(case, timezone.localdate()).figures if is_due else None
        return bool(figures and figures.rare)

    def perform(self, values: dict[str, Any]) -> None:
        figures = site_view(self.case, self.actor.today).figures
        if not (figures and figures.rare):
            raise Refusal("Its readings have no rare peak.")
        faulty_readings.set_aside(self.case.mpan, self.actor, figures.rare.slots, values["reason"])


class RecordRating(Action):
    slug, title, done = "rating", "Record the supply's rating", "The rating is recorded."
    explanation = "A MIC above it goes to network planning. The register replaces it only with a new figure."

    rating_kva = mic_field("Supply rating in kVA", required=False, max_value=1_000_000)
    cut_out_amps = forms.IntegerField(
        label="Or the cut-out in amps",
        min_value=1,
        max_value=5000,
        required=False,
        help_text="For a three-phase supply at low voltage. 200 amps is 138 kVA.",
    )

    def starting_values(self) -> dict[str, Any]:
        return {"rating_kva": self.case.point.supply_rating_kva, "cut_out_amps": self.case.point.cut_out_amps}

    def perform(self, values: dict[str, Any]) -> None:
        record_rating(self.case.mpan, self.actor, values["rating_kva"], values["cut_out_amps"])


class ChangeMic(Action):
    slug, title, done = "change-mic", "Change the MIC", "The change is recorded, and goes to billing."
    explanation = "For a figure that the present occupier has asked for (paras 149 and 150). They get a letter."
    transitions, always_show = (Case.reallocate,), True

    mic_kva = mic_field("New MIC in kVA")
    requested_on = DayField(label="Day of the request")
    starts_on = DayField(
        label="Starts on", required=False, help_text="The first of a later month. Leave it empty for the next one."
    )
    change_of_use = forms.BooleanField(
        label="The site's use or configuration has changed",
        required=False,
        help_text="The band moves only if it has, and the change of MIC is significant (Schedule 32 para 6.1(b)).",
    )
    waive_wait = forms.BooleanField(label="Waive the twelve months' wait for a reduction", required=False)
    reason = long_text("Reason")

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        if starts := mic_starts(TimelineStep.steps_of([self.case.mpan])[self.case.mpan]):
            free_on = day(reducible_from(starts[-1].on))
            self.fields["waive_wait"].help_text = f"A reduction before {free_on} is an exception."

    @classmethod
    def is_open(cls, case: Case) -> bool:
        return case.state in CONCLUDED and case.mic_in_effect is not None

    def starting_values(self) -> dict[str, Any]:
        return {"requested_on": self.actor.today}

    def perform(self, values: dict[str, Any]) -> None:
        request = MicRequest(**{name: value for name, value in values.items() if name in MicRequest.__annotations__})
        change_mic(self.case.mpan, self.actor, request)


class MendMic(Reopen):
    slug, title, done = "mend-mic", "Mend our mistake in the MIC", "The decision is reopened."
    explanation = (
        "This reopens the decision, so that it is made and notified afresh, with no twelve months' wait. "
        "The present MIC runs on until the new one starts."
    )

    @classmethod
    def is_open(cls, case: Case) -> bool:
        return ChangeMic.is_open(case)
