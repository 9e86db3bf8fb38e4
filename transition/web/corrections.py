"""The form by which a person corrects how their file of readings was understood."""

from typing import Any

from django import forms
from django.http import QueryDict

from customers.readings.options import Labels, Meaning, TimeBasis
from transition.models import Job
from transition.web.forms import MpanField

_UNCORRECTED = ("", "As Part4 reads it")
_MOST_COLUMNS = 30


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

    def __init__(self, job: Job, data: QueryDict | None) -> None:
        super().__init__(data, initial=job.options)
        corrected = job.options.get("columns", {})
        headings = list(dict.fromkeys([*job.result.get("columns", []), *corrected]))[:_MOST_COLUMNS]
        self._headings = {f"column_{number}": heading for number, heading in enumerate(headings)}
        for name, heading in self._headings.items():
            self.fields[name] = forms.ChoiceField(
                label=f"The column '{heading}' holds",
                required=False,
                initial=corrected.get(heading),
                choices=[_UNCORRECTED, *((meaning.value, meaning.label) for meaning in Meaning)],
            )

    def options(self) -> dict[str, Any]:
        given = self.cleaned_data
        columns = {heading: given[name] for name, heading in self._headings.items() if given[name]}
        return {**{name: given[name] for name in self.base_fields}, "columns": columns}
