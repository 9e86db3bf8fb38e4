"""A distributor's details and its answers where the text is silent."""

from functools import partial
from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect, render

from customers.common.errors import Refusal
from customers.models import Distributor, Role
from transition.letters import logo, placeholders
from transition.models import Policy, Wording
from transition.rules.clock import Clock
from transition.staff.access import StaffRequest, policies, policy_or_404, staff
from transition.web import saving
from transition.web.edit_forms import EditForm
from transition.web.forms import DayField, refusals_on
from transition.workflow.administration.distributors import set_up

_DETAILS = ["name", "email", "phone", "address", "nation"]
_GROUPS = {
    "On your letters": [*_DETAILS[:4], "logo_file", "no_logo"],
    "The clock (para 182)": ["clock", "m15", "m15_confirmed"],
    "The recommendation": ["headroom", "keep_band", "coverage_floor", "power_factor"],
    "Letters and alerts": ["notice_days", "reply_days", "nation", "heads_up", "warning_days", "quiet_days"],
    "After a MIC is settled": ["significant_change", "tracks_agreements"],
    "Exceptions": ["second_approval"],
    "Personal details": ["retention_months"],
}
_HINTS = {
    "email": "With the phone and address, these are your Clause 19.14 contact details.",
    "headroom": "The percentage added to the peak to give a MIC.",
    "keep_band": "For example, an 85 kVA peak then gets a MIC of 90 kVA in band 1, and not 94 kVA in band 2.",
    "coverage_floor": "The percentage of half hours that need an actual reading before a site can stay aggregated.",
    "power_factor": "Assumed for a half hour with no reactive reading.",
    "retention_months": "Counted from when a site's cases become final. Leave it empty to keep them.",
    "second_approval": "An exception then waits until a supervisor other than its author approves it.",
    "significant_change": "A change of use moves the band if it changes the MIC by more than this percentage.",
    "tracks_agreements": "A follow-up then tracks it until it is countersigned. You write its terms.",
    "m15_confirmed": "Until it is, no case falls due on the M15 clock.",
}


class SettingsForm(EditForm):
    logo_file = forms.FileField(label="Logo", required=False, help_text="A PNG or JPEG picture.")
    no_logo = forms.BooleanField(label="Remove the present logo", required=False)
    m15 = DayField(label="M15 date")
    clock = forms.ChoiceField(
        label="The twelve months begin on",
        choices=[
            (Clock.MIGRATION.value, "The migration date"),
            (Clock.M15.value, "M15, or the migration date if that is later"),
        ],
        widget=forms.RadioSelect,
    )

    def __init__(self, policy: Policy, data: Any, files: Any) -> None:
        held = forms.model_to_dict(policy.distributor) | forms.model_to_dict(policy)
        super().__init__(data, files, initial=held)
        generated = forms.fields_for_model(Distributor, _DETAILS) | forms.fields_for_model(
            Policy, exclude=["distributor"]
        )
        self.fields = {**generated, **self.fields}
        for name, hint in _HINTS.items():
            self.fields[name].help_text = hint
        if not policy.logo:
            del self.fields["no_logo"]

    def groups(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [(title, [self[name] for name in names if name in self.fields]) for title, names in _GROUPS.items()]

    def values(self) -> dict[str, Any]:
        """Only those that have been changed."""
        values, file = self.edits, self.cleaned_data["logo_file"]
        if file or values.pop("no_logo", False):
            values["logo"] = logo.as_svg(file) if file else ""
        return values


class NewDistributorForm(forms.Form):
    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.fields = forms.fields_for_model(Distributor, ["id", *_DETAILS])
        self.fields["id"].help_text = "The first two digits of your MPANs."
        self.fields["email"].help_text = _HINTS["email"]


@staff(Role.SUPERVISOR)
def index(request: StaffRequest) -> HttpResponse:
    return render(request, "staff/settings/index.html", {"policies": policies(request)})


@staff(Role.SUPERVISOR)
def new_distributor(request: StaffRequest) -> HttpResponse:
    if not request.user.is_superuser:
        raise PermissionDenied("Only the installation's first administrator can add a distributor.")
    form = NewDistributorForm(request.POST or None)
    if form.is_valid():
        distributor_id = form.cleaned_data.pop("id")
        try:
            if Distributor.objects.filter(pk=distributor_id).exists():
                raise Refusal(f"Distributor {distributor_id} is already set up.")
            set_up(distributor_id, form.cleaned_data | {"second_approval": True, "in_rehearsal": True}, request.actor)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            saving.report(request, "The distributor is set up, in rehearsal.")
            return redirect("dashboard")
    return render(
        request, "form_page.html", {"form": form, "title": "Add a distributor", "up": ("Settings", "/settings/")}
    )


@staff(Role.SUPERVISOR)
def distributor_settings(request: StaffRequest, distributor: str) -> HttpResponse:
    policy = policy_or_404(request, distributor)
    form = SettingsForm(policy, request.POST or None, request.FILES or None)
    if form.is_valid():
        with refusals_on(form):
            work = partial(set_up, distributor, form.values(), request.actor)
            return saving.save(request, request.actor, work, "The settings are saved.", request.path)
    latest = dict(Wording.objects.filter(distributor=distributor).order_by("version").values_list("part", "version"))
    parts = [(part, title, latest.get(part)) for part, title in placeholders.PARTS.items()]
    context = {"policy": policy, "form": form, "parts": parts}
    return render(request, "staff/settings/distributor.html", context)
