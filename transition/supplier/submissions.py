"""The spreadsheet for thousands of points, and receipts."""

from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from customers.contacts import Details
from customers.files.export import Row
from transition.alerts.debts import DEBTS, debts_on, with_debts
from transition.letters.addressing import contact_of
from transition.models import Case, Job, Submission
from transition.supplier.access import SupplierRequest, supplier
from transition.web import downloads, job_pages
from transition.workflow.intake.sent_cells import stamp_of
from transition.workflow.intake.suppliers.submissions import COLUMNS

_HEADINGS = [column.heading for column in COLUMNS]


@supplier
def submissions(request: SupplierRequest) -> HttpResponse:
    form = job_pages.UploadForm(request.POST or None, request.FILES or None)
    if form.is_valid():
        return job_pages.start(Job.Kind.CONTACTS, request.user, {}, form.cleaned_data["file"])
    page = Paginator(_receipts(request).defer("lines"), 25).get_page(request.GET.get("page"))
    return render(
        request, "supplier/submissions.html", {"form": form, "page": page, "count": _outstanding(request).count()}
    )


@supplier
def spreadsheet(request: SupplierRequest, file_format: str) -> HttpResponse:
    return downloads.table(
        _HEADINGS, map(_row, with_debts(_outstanding(request)).iterator()), "outstanding-points", file_format
    )


@supplier
def receipt(request: SupplierRequest, pk: int) -> HttpResponse:
    held = get_object_or_404(_receipts(request), pk=pk)
    lines = [line for line in held.lines if line[0][:2] in request.actor.reach]
    return render(
        request,
        "supplier/receipt.html",
        {"receipt": held, "page": Paginator(lines, 200).get_page(request.GET.get("page"))},
    )


def _receipts(request: SupplierRequest) -> QuerySet[Submission]:
    return Submission.objects.filter(supplier=request.actor.supplier_id)


def _outstanding(request: SupplierRequest) -> QuerySet[Case]:
    owing = request.cases.filter(DEBTS["date"][1] | DEBTS["contact"][1] | DEBTS["notice"][1])
    return owing.select_related("point__site__customer")


def _row(case: Case) -> Row:
    point, owed = case.point, "; ".join(debts_on(case).values())
    customer = point.site.customer
    # A supplier is shown only a reference that it gave.
    reference = customer.reference if customer and customer.given_by == point.supplier_id else ""
    cells = (
        case.mpan,
        point.full_address,
        point.meter_serials,
        owed,
        case.planned_migration_on,
        *Details.of(contact_of(point)),
    )
    values = dict(
        zip(
            (column.field for column in COLUMNS),
            (*cells, case.supplier_notice_on, case.supplier_notice_items, reference),
            strict=False,
        )
    )
    stamp = stamp_of(point.supplier_id or "", {name: values[name] for name in values if name not in ("mpan", "owed")})
    return dict(zip(_HEADINGS, (*values.values(), stamp), strict=True))
