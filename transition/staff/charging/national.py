"""A superuser's forms for the national band limits and transmission residual rates."""

from functools import partial
from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from customers.actors import Actor
from customers.models import Role
from transition.charges.schedules import rate_settings
from transition.models.charging import AddedLimits
from transition.rules.bands import Group, Limits
from transition.rules.tariff_names import RESIDUAL_BANDS, band_label
from transition.staff.access import StaffRequest, staff
from transition.web import saving
from transition.web.forms import DayField, refusals_on

_GONE = "those figures have been removed already"


def _source() -> forms.CharField:
    return forms.CharField(max_length=300, help_text="Who published the figures, where and when.")


def _top(band: int) -> forms.IntegerField:
    return forms.IntegerField(label=f"Upper limit of band {band}", min_value=1, max_value=999_999_999)


class LimitsForm(forms.Form):
    title = "Add or replace band limits"
    explanation = (
        "They apply to every distributor here, from their date. "
        "Every day from then is banded again, even if it has been billed. You see the effect first."
    )

    group = forms.ChoiceField(
        choices=[(group.value, group.value) for group in Group],
        help_text="Limits are in kWh a year for LV no MIC, and otherwise in kVA.",
    )
    starts_on = DayField(label="In force from")
    top_1, top_2, top_3 = _top(1), _top(2), _top(3)
    source = _source()

    def save(self, actor: Actor) -> None:
        values = self.cleaned_data
        tops = values["top_1"], values["top_2"], values["top_3"]
        rate_settings.set_limits(Limits(Group(values["group"]), values["starts_on"], tops), values["source"], actor)


class ResidualForm(forms.Form):
    title = "Add or replace transmission residual rates"
    explanation = "Give pounds for each site each day. The rates apply to every distributor here."

    year = forms.IntegerField(
        label="Charging year", min_value=2023, max_value=2099, help_text="The year of its April: 2026 for 2026/27."
    )
    status = forms.ChoiceField(
        label="The rates are", choices=[("final", "Final"), ("forecast", "A forecast")], widget=forms.RadioSelect
    )
    source = _source()

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        for band in RESIDUAL_BANDS:
            self.fields[band] = forms.DecimalField(label=band_label(band), min_value=0, max_digits=12, decimal_places=6)

    def save(self, actor: Actor) -> None:
        values = self.cleaned_data
        pounds = {band: values[band] for band in RESIDUAL_BANDS}
        rate_settings.set_residual_rates(
            values["year"], pounds, values["status"] == "forecast", values["source"], actor
        )


@staff(Role.ADMINISTRATOR)
def add_limits(request: StaffRequest) -> HttpResponse:
    return _page(request, LimitsForm)


@staff(Role.ADMINISTRATOR)
def add_residual_rates(request: StaffRequest) -> HttpResponse:
    return _page(request, ResidualForm)


@staff(Role.ADMINISTRATOR)
@require_POST
def remove(request: StaffRequest) -> HttpResponse:
    _require_superuser(request)
    if (year := request.POST.get("year", "")).isdecimal():
        work = partial(rate_settings.remove_residual_rates, int(year[:4]), request.actor)
    elif (pk := request.POST.get("limits", "")).isdecimal() and (
        added := AddedLimits.objects.filter(pk=pk[:18]).first()
    ):
        work = partial(rate_settings.remove_limits, added, request.actor)
    else:
        saving.report_nothing(request, _GONE)
        return redirect("tariffs")
    done = "The figures are removed."
    return saving.save(request, request.actor, work, done, "/tariffs/", always_show=True, why_not=_GONE)


def _require_superuser(request: StaffRequest) -> None:
    if not request.user.is_superuser:
        raise PermissionDenied("National figures apply to every distributor, so only a superuser can change them.")


def _page(request: StaffRequest, kind: type[LimitsForm | ResidualForm]) -> HttpResponse:
    _require_superuser(request)
    form = kind(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            work = partial(form.save, request.actor)
            return saving.save(request, request.actor, work, "The figures are saved.", "/tariffs/", always_show=True)
    context = {"form": form, "title": kind.title, "explanation": kind.explanation}
    return render(request, "staff/charging/form.html", context)
