"""The form by which a person corrects how their file of readings was understood."""

from typing import Any

from django import forms
from django.http import QueryDict

from customers.readings.options import DateOrder, Labels, Meaning, TimeBasis, Unit
from transition.models import Job
from transition.web.forms import MpanField

_UNCORRECTED = ("", "As Part4 reads it")
_MOST_COLUMNS = 60
_DATE_ORDERS = {DateOrder.DAY_FIRST: "The day", DateOrder.MONTH_FIRST: "The month", DateOrder.YEAR_FIRST: "The year"}


def column_label(heading: str) -> str:
    return f"The column '{heading}' holds"


class CorrectionForm(forms.Form):
    mpan = MpanField(label="MPAN", required=False, help_text="Whose readings they are, where the file does not say.")
    time_basis = forms.ChoiceField(
        label="Times are in",
        required=False,
        choices=[_UNCORRECTED, (TimeBasis.UTC.value, "UTC (GMT all year)"), (TimeBasis.CLOCK.value, "UK clock time")],
    )
    labels = forms.ChoiceField(
        label="A time names",
        required=False,
        choices=[_UNCORRECTED, *((end.value, f"The {end} of its half hour") for end in Labels)],
    )
    date_order = forms.ChoiceField(
        label="Dates begin with",
        required=False,
        choices=[_UNCORRECTED, *((order.value, label) for order, label in _DATE_ORDERS.items())],
    )
    unit = forms.ChoiceField(
        label="Values with no unit are in",
        required=False,
        choices=[_UNCORRECTED, *((unit.value, unit.label) for unit in Unit)],
    )

    def __init__(self, job: Job, data: QueryDict | None) -> None:
        # Until the form has been sent, it shows what is remembered, so that an answer can be taken back.
        remembered = {} if "remember" in job.options else job.result.get("remembered", {})
        initial = {"unit": remembered.get("unit_of_power")} | remembered | job.options
        super().__init__(data, initial=initial)
        corrected = initial.get("columns", {})
        headings = list(dict.fromkeys([*job.result.get("columns", []), *corrected]))[:_MOST_COLUMNS]
        self._headings = {f"column_{number}": heading for number, heading in enumerate(headings)}
        for name, heading in self._headings.items():
            self.fields[name] = forms.ChoiceField(
                label=column_label(heading),
                required=False,
                initial=corrected.get(heading),
                choices=[_UNCORRECTED, *((meaning.value, meaning.label) for meaning in Meaning)],
            )
        self.fields["once"] = forms.BooleanField(
            label="For this file only",
            required=False,
            initial=job.options.get("remember") is False,
            help_text="Otherwise, once it is saved, what the columns hold applies to every later file of this layout. "
            "How times and dates are read applies to later files for the same MPANs only.",
        )

    def held(self) -> QueryDict:
        """What a browser would send back if nothing were changed."""
        data = QueryDict(mutable=True)
        data.update({field.name: str(field.initial) for field in self if field.initial})
        return data

    def options(self) -> dict[str, Any]:
        given = self.cleaned_data
        columns = {heading: given[name] for name, heading in self._headings.items() if given[name]}
        return {**{name: given[name] for name in self.base_fields}, "columns": columns, "remember": not given["once"]}
