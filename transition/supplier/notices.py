"""Writing the Clause 19.15 notice for a supplier to send."""

from datetime import date

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from customers.common.errors import Refusal
from customers.common.words import series
from customers.files.records import Record
from customers.imports import Import
from customers.models import Supplier
from notifications import pdf
from transition.alerts.debts import DEBTS
from transition.letters import supplier_notice
from transition.models import Case
from transition.supplier.access import SupplierRequest, supplier
from transition.web import downloads, saving
from transition.web.edit_forms import EditForm
from transition.web.forms import DayField, refusals_on
from transition.workflow.intake.suppliers import submissions
from transition.workflow.locking import mark

BATCH = 200
_LACKING = Q(point__address="") | Q(point__meter_serials="") | Q(migrated_on=None, planned_migration_on=None)


class SentForm(forms.Form):
    sent_on = DayField(label="Date sent")


class CustomerServiceForm(EditForm):
    customer_service = forms.CharField(
        label="How your customers can reach you",
        max_length=200,
        required=False,
        help_text="A phone number or an email address. Without it, the notice refers them to their bill.",
    )


@supplier
def notices(request: SupplierRequest) -> HttpResponse:
    """The page names its batch, and only those of it that have been downloaded can be recorded as sent."""
    today, doing, supplier_id = request.actor.today, request.POST.get("do"), request.actor.supplier_id
    named = _ready(request).filter(pk__in=request.POST.get("mpans", "").split()[:BATCH])
    form = SentForm(request.POST if doing == "sent" else None, initial={"sent_on": today})
    if doing == "pdf" and (cases := list(named)):
        document = pdf.letters([supplier_notice.document(case, today) for case in cases], "Notices")
        mark(Case.objects.filter(pk__in=[case.mpan for case in cases]), notice_downloaded_by=supplier_id)
        return downloads.pdf(document, "notices")
    if form.is_valid():
        with refusals_on(form):
            return _record(request, named, form.cleaned_data["sent_on"])
    theirs = Supplier.objects.filter(pk=supplier_id)
    contact = CustomerServiceForm(
        request.POST if doing == "contact" else None, initial=dict(theirs.values("customer_service")[0])
    )
    if contact.is_valid():
        if contact.edits:
            theirs.update(**contact.edits)
        saving.report(request, "Your notices now give these details.")
        return redirect(request.path)
    page = Paginator(_owed(request).filter(_LACKING), 50).get_page(request.GET.get("page"))
    context = {
        "form": form,
        "contact": contact,
        "ready": _ready(request).count(),
        "batch": list(_ready(request).order_by("-notice_downloaded_by", "pk").values_list("pk", flat=True)[:BATCH]),
        "page": page,
        "blocked": [(case, supplier_notice.lacking(case)) for case in page],
    }
    return render(request, "supplier/notices.html", context)


def _record(request: SupplierRequest, named: QuerySet[Case], sent_on: date) -> HttpResponse:
    if sent_on > request.actor.today:
        raise Refusal("Record the notices once they have been sent.")
    mpans = list(named.filter(notice_downloaded_by=request.actor.supplier_id).values_list("pk", flat=True))
    if not mpans:
        raise Refusal("Nothing is recorded, as no notice that is still owed has been downloaded.")
    if others := list(named.exclude(pk__in=mpans).values_list("pk", flat=True)):
        messages.warning(request, f"These were not in your download, so they are still owed: {series(others)}.")
    sent = {"notice_on": sent_on, "notice_items": "ABCDE"}
    records = [Record("Notices", n, {"mpan": mpan, **sent}) for n, mpan in enumerate(mpans, 1)]
    with transaction.atomic():
        mark(Case.objects.filter(pk__in=mpans), notice_downloaded_by="")
        return redirect(submissions.submit(records, "Notices written here", Import(request.actor)))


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
