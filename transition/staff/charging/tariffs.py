"""The loaded schedules of charges, and the choice of tariff IDs."""

from collections import defaultdict
from functools import partial
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.text import slugify
from django.views.decorators.http import require_POST

from customers.models import Role
from customers.register import parse_tariff_id
from customers.terms import Voltage
from transition.charges.pricing.book import RateBook
from transition.charges.pricing.limits import limits_with_sources
from transition.charges.pricing.residual import residual_rates
from transition.charges.schedules.rate_settings import add_tariff_id, pick_tariff_ids, remove_schedule
from transition.models.charging import AddedLimits, AddedResidualRate, Schedule
from transition.rules.charges import LABELS, UNITS, year_name
from transition.rules.id_descriptions import voltages_of
from transition.rules.tariff_names import RESIDUAL_BANDS, band_label
from transition.rules.time_bands import describe
from transition.staff.access import StaffRequest, staff
from transition.staff.charging.scope import require
from transition.web import saving
from transition.web.forms import refusals_on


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
    tariffs = [
        (tariff, [(code, book.description(code)) for code in tariff.open_ids], _ids_in_use(book, found, name))
        for name, tariff in book.tariffs(found).items()
    ]
    can_add = request.actor.holds(Role.SUPERVISOR, found.distributor_id)
    context = {
        "schedule": found,
        "week": describe(found.week),
        "columns": list(zip(LABELS, UNITS, strict=True)),
        "tariffs": tariffs,
        "is_described": bool(book.market_ids),
        "unpicked": sum(bool(ids) and not all(each["code"] for each in used) for _, ids, used in tariffs),
        "can_remove": can_add,
        "can_choose": can_add and any(len(ids) > 1 for _, ids, _ in tariffs),
        "can_add": can_add,
    }
    return render(request, "staff/charging/schedule.html", context)


def _ids_in_use(book: RateBook, schedule: Schedule, name: str) -> list[dict[str, Any]]:
    """One for each voltage, or one for them all where they are alike."""
    found = []
    for voltage in voltages_of(name):
        code, described = book.id_for_ct_sites(schedule, name, voltage), book.described_ids(schedule, name, voltage)
        is_listed = not code or bool(book.listing(schedule, code))
        rival = described[0] if len(described) == 1 and code != described[0] and is_listed else ""
        found.append({"code": code, "description": book.description(code), "rival": rival, "is_added": not is_listed})
    if all(each == found[0] for each in found):
        return found[:1]
    return [{**each, "voltage": voltage} for each, voltage in zip(found, voltages_of(name), strict=True)]


class IdsForm(forms.Form):
    """A field for each voltage of each tariff that has a choice, and one for all of its voltages."""

    def __init__(self, schedule: Schedule, data: Any) -> None:
        super().__init__(data)
        book = RateBook(schedule.distributor_id)
        #: By field: the tariff's name and the voltage, or only the name.
        self.names: dict[str, str | tuple[str, str]] = {}
        #: Each tariff's name, with its fields.
        self.groups: list[tuple[str, list[forms.BoundField]]] = []
        for name, tariff in book.tariffs(schedule).items():
            voltages, held = voltages_of(name), partial(book.id_for_ct_sites, schedule, name)
            if len({*tariff.open_ids, *filter(None, map(held, voltages))}) < 2:
                continue
            options = [(code, ": ".join(filter(None, [code, book.description(code)]))) for code in tariff.open_ids]
            fields = [self._add(f"tariff_{tariff.pk}", name, "Every voltage", "No change", options)]
            for voltage in voltages:
                field, left = (
                    f"tariff_{tariff.pk}_{slugify(voltage)}",
                    f"Now {held(voltage)}" if held(voltage) else "Not picked",
                )
                likely = book.described_ids(schedule, name, voltage)
                ordered = sorted(options, key=lambda option: option[0] not in likely)
                fields.append(self._add(field, (name, voltage), voltage, left, ordered))
            self.groups.append((name, fields if len(voltages) > 1 else fields[1:]))

    def _add(
        self, field: str, chooses: str | tuple[str, str], label: str, left: str, options: list[tuple[str, str]]
    ) -> forms.BoundField:
        self.fields[field] = forms.ChoiceField(label=label, choices=[("", left), *options], required=False)
        self.names[field] = chooses
        return self[field]


@staff(Role.SUPERVISOR)
def choose_ids(request: StaffRequest, pk: int) -> HttpResponse:
    found = _schedule(request, pk)
    require(request, Role.SUPERVISOR, found.distributor_id)
    form = IdsForm(found, request.POST if request.method == "POST" else None)
    if form.is_valid():
        chosen = {form.names[field]: code for field, code in form.cleaned_data.items() if code}
        picks = [(each, "", code) if isinstance(each, str) else (*each, code) for each, code in chosen.items()]
        work = partial(pick_tariff_ids, found, picks, request.actor)
        done = "The tariff IDs are saved. Batches made from now on use them."
        return saving.save(request, request.actor, work, done, found.get_absolute_url())
    context = {
        "form": form,
        "title": "Pick the tariff IDs for CT sites",
        "explanation": (
            "These tariffs have several open IDs. A choice holds for every year that lists the ID. "
            "One for every voltage replaces what each voltage has now."
        ),
        "parent": found,
    }
    return render(request, "staff/charging/tariff_ids.html", context)


class AddedIdForm(forms.Form):
    def __init__(self, schedule: Schedule, data: Any) -> None:
        super().__init__(data)
        voltages = [("", "Every voltage"), *((each.value, each.value) for each in Voltage if each != Voltage.EHV)]
        self.fields["tariff"] = forms.ChoiceField(choices=[(each.name, each.name) for each in schedule.tariffs.all()])
        self.fields["voltage"] = forms.ChoiceField(choices=voltages, required=False)
        self.fields["code"] = forms.CharField(label="Tariff ID")

    def clean_code(self) -> str:
        try:
            return parse_tariff_id(self.cleaned_data["code"])
        except ValueError as error:
            raise forms.ValidationError(f"{error}.") from None


@staff(Role.SUPERVISOR)
def add_id(request: StaffRequest, pk: int) -> HttpResponse:
    found = _schedule(request, pk)
    require(request, Role.SUPERVISOR, found.distributor_id)
    form = AddedIdForm(found, request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            said = form.cleaned_data
            work = partial(add_tariff_id, found, said["tariff"], said["voltage"], said["code"], request.actor)
            done = "The tariff ID is saved. Batches made from now on use it."
            return saving.save(request, request.actor, work, done, found.get_absolute_url())
    context = {
        "form": form,
        "title": "Add a tariff ID for CT sites",
        "explanation": "This is for an ID that is live, but that the schedule leaves out. It holds for every year.",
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
