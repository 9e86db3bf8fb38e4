"""Uploading a file, and the history of imports."""

from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from customers.models import Distributor, Role, Upload
from customers.terms import GSP_GROUPS
from transition.models import Job
from transition.staff.access import StaffRequest, require_a_distributor, staff
from transition.web import job_pages

KINDS = {
    Job.Kind.REGISTER: (
        "Metering Points and their migrations. Only the MPAN column is needed, and a blank cell erases nothing."
    ),
    Job.Kind.READINGS: "Half-hourly data, with a row for each day or each half hour, or a D0036, D0379, DF2 or IF-021.",
    Job.Kind.MESSAGES: "Registration messages and readings from the DIP, as JSON.",
    Job.Kind.TARIFFS: "A schedule of charges exactly as it was published, or an IDNO's zip of them.",
    Job.Kind.TARIFF_IDS: "Elexon's Line_Loss_Factor_Class file, as it was published.",
    Job.Kind.DECISIONS: "Assessments, notices and MICs from before Part4, with a row for each point.",
    Job.Kind.EXTRACT: "MPAN, From, To, Tariff or Tariff ID, and MIC kVA. With no dates, it is today's position.",
    Job.Kind.SUPPLIERS: "Elexon's Market_Participant_Role file.",
}


class TariffUploadForm(job_pages.UploadForm):
    def __init__(self, *args: Any, distributor_ids: list[str]) -> None:
        super().__init__(*args)
        ours = Distributor.objects.filter(pk__in=distributor_ids)
        self.fields["distributor"] = forms.ChoiceField(choices=[(d.pk, str(d)) for d in ours])
        groups = [("", "As the file says"), *((group, group) for group in GSP_GROUPS)]
        self.fields["gsp_group"] = forms.ChoiceField(label="GSP group", choices=groups, required=False)


class ExtractUploadForm(job_pages.UploadForm):
    def __init__(self, *args: Any, distributor_ids: list[str], may_open: bool) -> None:
        super().__init__(*args)
        ours = Distributor.objects.filter(pk__in=distributor_ids)
        self.fields["distributor"] = forms.ChoiceField(choices=[(d.pk, str(d)) for d in ours])
        if may_open:
            self.fields["opening"] = forms.BooleanField(
                label="Take it as billing's opening position",
                help_text="The next batch then has only the differences.",
                required=False,
                initial=all(each.in_rehearsal for each in ours),
            )


@staff()
def history(request: StaffRequest) -> HttpResponse:
    ours = Q(*(("distributors__contains", pk) for pk in request.distributors), ("user", request.user), _connector=Q.OR)
    context = {
        "page": Paginator(Upload.objects.filter(ours).order_by("-pk"), 50).get_page(request.GET.get("page")),
        "kinds": list(KINDS) if request.user.distributor_ids(Role.OFFICER) else [],
        "jobs": request.user.jobs.exclude(name="").exclude(status=Job.Status.DONE).defer("options", "result"),
    }
    return render(request, "staff/uploads.html", context)


@staff(Role.OFFICER)
def upload(request: StaffRequest, kind: str) -> HttpResponse:
    if kind not in KINDS:
        raise Http404
    require_a_distributor(request)
    data = (request.POST or None, request.FILES or None)
    supervised = request.user.distributor_ids(Role.SUPERVISOR)
    if kind in (Job.Kind.TARIFFS, Job.Kind.TARIFF_IDS, Job.Kind.DECISIONS) and not supervised:
        raise PermissionDenied("This needs the supervisor role.")
    form = job_pages.UploadForm(*data)
    if kind == Job.Kind.TARIFFS:
        form = TariffUploadForm(*data, distributor_ids=supervised)
    elif kind == Job.Kind.EXTRACT:
        form = ExtractUploadForm(*data, distributor_ids=request.distributors, may_open=bool(supervised))
    if form.is_valid():
        file = form.cleaned_data.pop("file")
        return job_pages.start(kind, request.user, form.cleaned_data, file)
    page = {
        "title": f"Upload: {Job.Kind(kind).label.lower()}",
        "button": "Upload and check",
        "up": ("Uploads", "/uploads/"),
        "template": reverse("decisions_template", args=["xlsx"]) if kind == Job.Kind.DECISIONS else "",
    }
    return render(request, "form_page.html", {**page, "form": form, "explanation": KINDS[Job.Kind(kind)]})
