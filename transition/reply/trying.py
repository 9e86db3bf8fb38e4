"""Trying another MIC before proposing it. It changes nothing."""

from collections.abc import Mapping
from typing import Any

from django import forms

from transition.charges.pricing.quotes import Quoter
from transition.charges.pricing.wording import pounds, whole
from transition.web.forms import mic_field
from transition.workflow.assessments.outcomes import MOST_MIC_KVA


class _TrialForm(forms.Form):
    try_mic = mic_field(
        "Capacity to try, in kVA", max_value=MOST_MIC_KVA, error_messages={"required": "Enter a figure to try."}
    )


def trial(query: Mapping[str, Any], quoter: Quoter) -> dict[str, Any]:
    """For reply/trial.html."""
    form = _TrialForm(query if "try_mic" in query else None)
    if not form.is_valid():
        return {"form": form}
    tried, own = quoter.at(form.cleaned_data["try_mic"]), quoter.own
    found = {
        "form": form,
        "tried": tried,
        "figure": f"{tried.mic_kva.normalize():f}",
        "has_readings": bool(quoter.peaks),
        "months_over": quoter.months_over(tried.mic_kva),
    }
    if tried.estimate and own and own.estimate:
        after = tried.estimate.after
        gap = whole(after.distribution.total - own.estimate.after.distribution.total)
        found |= {
            "cost": pounds(after.distribution.total),
            "gap": f"{pounds(abs(gap))} {'more' if gap > 0 else 'less'} than" if gap else "the same as",
            "residual": pounds(after.residual) if after.residual and not after.residual_is_forecast else "",
        }
    return found
