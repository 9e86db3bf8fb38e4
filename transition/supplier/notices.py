"""Writing the Clause 19.15 notice for a supplier to send."""

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from customers.common.words import series
from customers.files.records import Record
from customers.imports import Import
from notifications import pdf
from transition.alerts.debts import DEBTS
from transition.letters import supplier_notice
from transition.models import Case
from transition.supplier.access import SupplierRequest, supplier
from transition.web import downloads
from transition.web.forms import DayField, refusals_on
from transition.workflow.intake.suppliers import submissions

BATCH = 200
_LACKING = Q(point__address="") | Q(point__meter_serials="") | Q(migrated_on=None, planned_migration_on=None)


class SentForm(forms.Form):
    sent_on = DayField(label="Date sent")


@supplier
def notices(request: SupplierRequest) -> HttpResponse:
    """The page names its batch, so that what is recorded as sent is what was downloaded."""
    today, doing = request.actor.today, request.POST.get("do")
    named = _ready(request).filter(pk__in=request.POST.get("mpans", "").split()[:BATCH])
    form = SentForm(request.POST if doing == "sent" else None, initial={"sent_on": today})
    if doing == "pdf" and named:
        return downloads.pdf(
            pdf.letters([supplier_notice.document(case, today) for case in named], "Notices"), "notices"
        )
    if form.is_valid() and named:
        sent = {"notice_on": form.cleaned_data["sent_on"], "notice_items": "ABCDE"}
        with refusals_on(form):
            if sent["notice_on"] > today:
                form.add_error("sent_on", "Record the notices once they have been sent.")
            else:
                records = [Record("Notices", n, {"mpan": case.mpan, **sent}) for n, case in enumerate(named, 1)]
                return redirect(
                    "supplier_receipt", submissions.submit(records, "Notices written here", Import(request.actor)).pk
                )
    page = Paginator(_owed(request).filter(_LACKING), 50).get_page(request.GET.get("page"))
    context = {
        "form": form,
        "ready": _ready(request).count(),
        "batch": list(_ready(request).values_list("pk", flat=True)[:BATCH]),
        "page": page,
        "blocked": [(case, supplier_notice.lacking(case)) for case in page],
    }
    return render(request, "supplier/notices.html", context)


@supplier
def one_notice(request: SupplierRequest, mpan: str) -> HttpResponse:
    case = get_object_or_404(request.cases, pk=mpan)
    if lacking := supplier_notice.lacking(case):
        messages.error(request, f"The notice cannot be written without {series(lacking)}.")
        return redirect("supplier_point", mpan)
    return downloads.pdf(pdf.letters([supplier_notice.document(case, request.actor.today)]), f"notice-{mpan}")


@supplier
def mail_merge(request: SupplierRequest, file_format: str) -> HttpResponse:
    rows = map(supplier_notice.merge_row, _ready(request).iterator())
    return downloads.table(supplier_notice.MERGE_HEADINGS, rows, "notices", file_format)


def _owed(request: SupplierRequest) -> QuerySet[Case]:
    return request.cases.filter(DEBTS["notice"][1])


def _ready(request: SupplierRequest) -> QuerySet[Case]:
    return _owed(request).exclude(_LACKING)
