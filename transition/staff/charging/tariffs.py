"""The loaded schedules of charges, and the choice of tariff IDs."""

from collections import defaultdict
from functools import partial
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST

from customers.models import Role
from transition.charges.pricing.book import RateBook
from transition.charges.pricing.limits import limits_with_sources
from transition.charges.pricing.residual import residual_rates
from transition.charges.schedules.rate_settings import choose_tariff_ids, remove_schedule
from transition.models.charging import AddedLimits, AddedResidualRate, Schedule
from transition.rules.charges import LABELS, UNITS, year_name
from transition.rules.tariff_names import RESIDUAL_BANDS, band_label
from transition.rules.time_bands import describe
from transition.staff.access import StaffRequest, staff
from transition.staff.charging.scope import require
from transition.web import saving
from transition.web.edit_forms import EditForm


@staff()
def schedules(request: StaffRequest) -> HttpResponse:
    loaded = Schedule.objects.filter(distributor__in=request.distributors).select_related("distributor")
    rates = residual_rates()
    years = sorted({year for year, _ in rates})
    sources = defaultdict(list)
    for year in years:
        sources[rates[year, RESIDUAL_BANDS[0]].source].append(year_name(year))
    context = {
        "page": Paginator(loaded, 50).get_page(request.GET.get("page")),
        "limits": sorted(limits_with_sources(), key=lambda pair: pair[0].starts_on, reverse=True),
        "years": [(year_name(year), rates[year, RESIDUAL_BANDS[0]].forecast) for year in years],
        "residual": [(band_label(band), [rates[year, band].pounds for year in years]) for band in RESIDUAL_BANDS],
        "sources": sources.items(),
        "can_import": bool(request.user.distributor_ids(Role.SUPERVISOR)),
        "added_limits": AddedLimits.objects.order_by("starts_on", "group"),
        "added_years": [
            (year, year_name(year)) for year in sorted(set(AddedResidualRate.objects.values_list("year", flat=True)))
        ],
        "can_add": request.user.is_superuser,
    }
    return render(request, "staff/charging/tariffs.html", context)


@staff()
def schedule(request: StaffRequest, pk: int) -> HttpResponse:
    found = _schedule(request, pk)
    book = RateBook(found.distributor_id)
    tariffs = [(tariff, book.id_for_ct_sites(found, name)) for name, tariff in book.tariffs(found).items()]
    has_choice = any(len(tariff.open_ids) > 1 for tariff, _ in tariffs)
    context = {
        "schedule": found,
        "week": describe(found.week),
        "columns": list(zip(LABELS, UNITS, strict=True)),
        "tariffs": tariffs,
        "unpicked": sum(bool(tariff.open_ids) and not code for tariff, code in tariffs),
        "can_remove": request.actor.holds(Role.SUPERVISOR, found.distributor_id),
        "can_choose": has_choice and request.actor.holds(Role.SUPERVISOR, found.distributor_id),
    }
    return render(request, "staff/charging/schedule.html", context)


class IdsForm(EditForm):
    def __init__(self, schedule: Schedule, data: Any) -> None:
        super().__init__(data)
        book = RateBook(schedule.distributor_id)
        self.names = {}
        for name, tariff in book.tariffs(schedule).items():
            if len(tariff.open_ids) > 1:
                held, field = book.id_for_ct_sites(schedule, name), f"tariff_{tariff.pk}"
                options = [("", "Not picked")] * (not held) + [(code, code) for code in tariff.open_ids]
                self.fields[field] = forms.ChoiceField(label=name, choices=options, initial=held, required=False)
                self.names[field] = name


@staff(Role.SUPERVISOR)
def choose_ids(request: StaffRequest, pk: int) -> HttpResponse:
    found = _schedule(request, pk)
    require(request, Role.SUPERVISOR, found.distributor_id)
    form = IdsForm(found, request.POST if request.method == "POST" else None)
    if form.is_valid():
        codes = {form.names[field]: code for field, code in form.edits.items() if code}
        work, done = (
            partial(choose_tariff_ids, found, codes, request.actor),
            "The tariff IDs are saved. Batches made from now on use them.",
        )
        return saving.save(request, request.actor, work, done, found.get_absolute_url())
    context = {
        "form": form,
        "title": "Pick the tariff IDs for CT sites",
        "explanation": "These tariffs have several open IDs. A choice holds for every year that lists the ID.",
        "parent": found,
    }
    return render(request, "staff/charging/form.html", context)


@staff(Role.SUPERVISOR)
@require_POST
def remove(request: StaffRequest, pk: int) -> HttpResponse:
    found = _schedule(request, pk)
    require(request, Role.SUPERVISOR, found.distributor_id)
    work = partial(remove_schedule, found, request.actor)
    return saving.save(request, request.actor, work, "The schedule is removed.", "/tariffs/", always_show=True)


def _schedule(request: StaffRequest, pk: int) -> Schedule:
    return get_object_or_404(Schedule, pk=pk, distributor__in=request.user.distributor_ids())
