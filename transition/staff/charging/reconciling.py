"""A reconciliation's page, and billing's word that it has rejected a row."""

from functools import partial

from django import forms
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from customers.models import Role
from transition.charges.billing import rejections
from transition.charges.reconciling import runs
from transition.charges.reconciling.comparing import HEADINGS, as_row
from transition.models.charging import BatchRow, Reconciliation
from transition.staff.access import StaffRequest, staff
from transition.staff.charging.scope import require
from transition.web import downloads, saving
from transition.web.forms import long_text


class RejectionForm(forms.Form):
    reason = long_text("Why billing rejected it")


@staff()
def reconciliation(request: StaffRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Reconciliation, pk=pk, distributor__in=request.distributors)
    if request.method == "POST":
        require(request, Role.OFFICER, run.distributor_id)
        work, done = partial(runs.correct, run, request.actor), "The corrections go in the next batch."
        why_not = "its differences have been dealt with already"
        return saving.save(request, request.actor, work, done, "/billing/", always_show=True, why_not=why_not)
    if file_format := request.GET.get("format"):
        return downloads.table(HEADINGS, map(as_row, run.differences), f"reconciliation-{run.pk}", file_format)
    page = Paginator(run.differences, 100).get_page(request.GET.get("page"))
    context = {
        "run": run,
        "page": page,
        "rows": list(map(as_row, page)),
        "pounds": sum(row["pounds"] or 0 for row in run.differences),
        "can_correct": run.billed and not run.corrected_at and request.actor.holds(Role.OFFICER, run.distributor_id),
    }
    return render(request, "staff/charging/reconciliation.html", context)


@staff(Role.OFFICER)
def reject_row(request: StaffRequest, pk: int, line: int) -> HttpResponse:
    row = get_object_or_404(BatchRow, batch=pk, line=line, batch__distributor__in=request.distributors)
    form = RejectionForm(request.POST or None)
    if form.is_valid():
        if hasattr(row, "rejection"):
            saving.report_nothing(request, "it was rejected already")
        else:
            rejections.reject(row, request.actor, form.cleaned_data["reason"])
            saving.report(request, f"Line {line} is rejected, and {row.case_id} has an alert.")
        return redirect(row.batch)
    title, explanation = f"Reject line {line}", f"{row}. This raises an alert on the case."
    return render(
        request,
        "staff/charging/form.html",
        {"form": form, "title": title, "explanation": explanation, "parent": row.batch},
    )
