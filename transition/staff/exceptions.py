"""The queue of exceptions that wait for a second person, and the report of them all."""

from collections.abc import Iterable, Iterator
from functools import partial

import msgspec
from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from customers.common.errors import Refusal
from customers.common.words import UK
from customers.files.export import Row
from customers.models import Role
from transition.models import ExceptionRecord
from transition.staff.access import StaffRequest, staff
from transition.web import downloads, effect_pages, saving
from transition.web.forms import long_text
from transition.workflow.administration import approvals
from transition.workflow.effects.effect import CaseEffect, Totals

_HEADINGS = (
    "exception",
    "date",
    "mpan",
    "kind",
    "change",
    "by",
    "reason",
    "status",
    "decided_by",
    "answer",
    "pounds_a_year",
)
_WAITING = ExceptionRecord.Status.WAITING


class DeclineForm(forms.Form):
    reason = long_text("Reason for declining it")


@staff()
def exception_list(request: StaffRequest) -> HttpResponse:
    records = ExceptionRecord.seen_by(request.distributors)
    if file_format := request.GET.get("format"):
        return downloads.table(_HEADINGS, _rows(request, records.iterator()), "exceptions", file_format)
    page = Paginator(records.exclude(status=_WAITING), 50).get_page(request.GET.get("page"))
    sections = [("Waiting for approval", records.filter(status=_WAITING).order_by("pk")), ("All others", page)]
    context = {"page": page, "sections": [(title, list(_lines(request, some))) for title, some in sections]}
    return render(request, "staff/exceptions.html", context)


@staff()
def exception(request: StaffRequest, pk: int) -> HttpResponse:
    record, actor = get_object_or_404(ExceptionRecord.seen_by(request.distributors), pk=pk), request.actor
    cases, doing = _cases(request, record), request.POST.get("do")
    if file_format := request.GET.get("format"):
        return effect_pages.download(cases, file_format)
    form = DeclineForm(request.POST if doing == "decline" else None)
    try:
        if doing == "approve":
            work = partial(approvals.approve, record, actor)
            return saving.save(request, actor, work, f"{record} is approved.", "/exceptions/", always_show=True)
        if form.is_valid():
            approvals.decline(record, actor, form.cleaned_data["reason"])
            saving.report(request, f"{record} is declined. Its cases stay as they were.")
            return redirect("exceptions")
    except Refusal as refusal:
        messages.error(request, str(refusal))
        record.refresh_from_db()
    is_author = record.user_id == request.user.pk
    is_supervisor = all(actor.holds(Role.SUPERVISOR, each) for each in record.distributors)
    context = {
        "record": record,
        "form": form,
        "totals": Totals.of(cases),
        "page": Paginator(cases, 25).get_page(request.GET.get("page")),
        "may_approve": record.status == _WAITING and is_supervisor and not is_author,
        "may_decline": record.status == _WAITING and (is_supervisor or is_author),
    }
    return render(request, "staff/exception.html", context)


def _cases(request: StaffRequest, record: ExceptionRecord) -> list[CaseEffect]:
    """A change of national figures can reach other distributors' cases too."""
    return [case for case in msgspec.convert(record.effect, list[CaseEffect]) if case.mpan[:2] in request.distributors]


def _lines(request: StaffRequest, records: Iterable[ExceptionRecord]) -> Iterator[dict[str, object]]:
    for record in records:
        cases = _cases(request, record)
        kinds = dict.fromkeys(kind.label for case in cases for kind in case.exceptions)
        yield {"record": record, "cases": cases, "kinds": list(kinds), "totals": Totals.of(cases)}


def _rows(request: StaffRequest, records: Iterable[ExceptionRecord]) -> Iterator[Row]:
    for record in records:
        for case in _cases(request, record):
            what = (case.mpan, "; ".join(kind.label for kind in case.exceptions), record.title)
            who = (record.by, record.reason, record.get_status_display(), record.decided_by, record.answer)
            cells = (record.pk, record.at.astimezone(UK).date(), *what, *who, case.pounds)
            yield dict(zip(_HEADINGS, cells, strict=True))
