"""The page that shows what Part 4's moves do to a year's tariffs, and the form that takes the year's inputs."""

from tempfile import NamedTemporaryFile
from typing import Any

from django import forms
from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from customers.common.errors import Refusal
from customers.files.export import CONTENT_TYPES
from customers.files.problems import SHOWN, Findings
from customers.files.source import Source
from customers.models import Role
from transition.charges.cdcm.inputs import Inputs
from transition.charges.cdcm.model import run
from transition.charges.cdcm.scenario import Comparison, Scenario, compare
from transition.charges.pricing.caseload import Caseload
from transition.charges.pricing.kept_inputs import inputs_of, keep_inputs
from transition.charges.pricing.profiles import SAMPLE
from transition.charges.reports.tariff_effect import effect
from transition.charges.setting import effects
from transition.charges.setting.input_file import read_inputs
from transition.charges.setting.sheets import as_workbook
from transition.charges.setting.template import empty_workbook
from transition.models.charging import ModelInputs
from transition.rules.charges import LABELS, UNITS, charging_year, year_name
from transition.staff.access import StaffRequest, staff
from transition.staff.charging.scope import chosen_distributor, distributors, require
from transition.web import downloads, saving
from transition.web.forms import refusals_on

#: The draft's method starts with this charging year.
_FIRST_YEAR = 2022
_MOST_BYTES = 5 * 2**20


class _InputsForm(forms.Form):
    year = forms.TypedChoiceField(label="Charging year", coerce=int)
    file = forms.FileField(label="Inputs", help_text="The workbook, or a CSV file of table, row, column and value.")

    def __init__(self, this_year: int, data: Any = None, files: Any = None) -> None:
        super().__init__(data, files, initial={"year": this_year + 1})
        field = self.fields["year"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [(year, year_name(year)) for year in range(_FIRST_YEAR, this_year + 4)]


@staff()
def page(request: StaffRequest) -> HttpResponse:
    distributor = chosen_distributor(request, request.GET.get("distributor"))
    held = list(ModelInputs.objects.filter(distributor=distributor))
    kept = next((each for each in held if str(each.year) == request.GET.get("year")), held[0] if held else None)
    context: dict[str, Any] = {
        "distributor": distributor,
        "distributors": distributors(request),
        "held": held,
        "kept": kept,
        "can_upload": request.actor.holds(Role.OFFICER, distributor.pk),
        "components": list(zip(LABELS, UNITS, strict=True)),
        "sample": SAMPLE,
    }
    try:
        if file_format := request.GET.get("format"):
            return _download(distributor.pk, kept, file_format, request)
        if kept:
            caseload = Caseload(distributor.pk, request.actor.today)
            context["notes"] = caseload.notes
            context |= effect(caseload, _compared(kept, caseload.scenario()))
    except Refusal as refusal:
        context["refusal"] = str(refusal)
    return render(request, "staff/charging/tariff_effect.html", context)


def _compared(kept: ModelInputs, scenario: Scenario) -> Comparison:
    return compare(run(inputs_of(kept)), scenario)


def _download(distributor_id: str, kept: ModelInputs | None, file_format: str, request: StaffRequest) -> HttpResponse:
    if file_format == "template":
        return downloads.download(empty_workbook(), "cdcm-inputs.xlsx", CONTENT_TYPES["xlsx"])
    scenario = Caseload(distributor_id, request.actor.today).scenario()
    if file_format != "workings":
        sheet = effects.volume_changes(scenario)
        rows = [dict(zip(sheet.headings, row, strict=True)) for row in sheet.rows]
        return downloads.table(sheet.headings, rows, f"volume-changes-{distributor_id}", file_format)
    if kept is None:
        raise Http404
    name = f"modelled-tariffs-{distributor_id}-{kept.year}{'-invented' if kept.invented else ''}.xlsx"
    return downloads.download(as_workbook(effects.every_sheet(_compared(kept, scenario))), name, CONTENT_TYPES["xlsx"])


@staff(Role.OFFICER)
def upload(request: StaffRequest) -> HttpResponse:
    distributor = chosen_distributor(request, request.POST.get("distributor") or request.GET.get("distributor"))
    require(request, Role.OFFICER, distributor.pk)
    sent = (request.POST, request.FILES) if request.method == "POST" else ()
    form, findings = _InputsForm(charging_year(request.actor.today), *sent), Findings()
    if form.is_valid():
        with refusals_on(form):
            file, year = form.cleaned_data["file"], form.cleaned_data["year"]
            kept = keep_inputs(_read(file, findings), file.name, distributor.pk, year, request.actor)
            saving.report(request, f"The inputs for {kept} are loaded.")
            for note in findings.notes[:SHOWN]:
                messages.warning(request, note)
            return redirect(f"{reverse('tariff_effect')}?distributor={distributor.pk}&year={year}")
    return render(request, "staff/charging/model_inputs.html", {"form": form, "distributor": distributor})


def _read(file: UploadedFile, findings: Findings) -> Inputs:
    if (file.size or 0) > _MOST_BYTES:
        raise Refusal(f"{file.name} is over 5 MB, which is far more than a year's inputs take.")
    with NamedTemporaryFile() as copy:
        copy.writelines(file.chunks())
        copy.flush()
        return read_inputs(Source.at(copy.name, file.name or "The file"), findings)
