"""The cost card on a case's page."""

from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils import timezone

from transition.charges.pricing.estimates import estimate_for
from transition.charges.pricing.wording import whole
from transition.models import Case
from transition.rules.charges import LABELS, UNITS
from transition.rules.states import MIGRATED
from transition.web.forms import mic_field
from transition.workflow.assessments.outcomes import MOST_MIC_KVA


class TryMic(forms.Form):
    try_mic = mic_field("MIC in kVA", max_value=MOST_MIC_KVA, required=False)


def cost_context(request: HttpRequest, case: Case) -> dict[str, Any]:
    """For staff/charging/cost.html. It is all under one key, so that it cannot clash with the page's own."""
    if case.state not in MIGRATED:
        return {"cost": None}
    form = TryMic(request.GET if "try_mic" in request.GET else None)
    tried = form.cleaned_data["try_mic"] if form.is_valid() else None
    estimate = estimate_for(case, timezone.localdate(), tried)
    cost: dict[str, Any] = {"form": form, "tried": tried, "estimate": estimate, "url": case.get_absolute_url()}
    if estimate:
        now, after = estimate.now, estimate.after
        parts = zip(LABELS, now.distribution, after.distribution, strict=True)
        cost["lines"] = [(label, old, new, new - old) for label, old, new in parts if old or new]
        cost["residual_change"] = (
            None if now.residual is None or after.residual is None else after.residual - now.residual
        )
        cost["change"] = whole(estimate.difference)
        rates = now.rates | after.rates
        cost["tariffs"] = list(rates)
        cost["rates"] = list(zip(LABELS, UNITS, zip(*rates.values(), strict=True), strict=True))
    return {"cost": cost}
