"""Previewing and starting work on every case that matches a filter."""

from django.http import Http404, HttpResponse
from django.shortcuts import render

from customers.models import Role
from transition.jobs.bulk import confirmed_with, preview
from transition.models import Job
from transition.reports.selection import Selection
from transition.staff.access import StaffRequest, staff
from transition.staff.actions.casework import OwnerForm
from transition.staff.case_list import query_of
from transition.web import job_pages

_EXPLANATIONS = {
    Job.Kind.ASSIGN: "Their alerts will go to the owner.",
    Job.Kind.CONFIRM: (
        "Each is checked again on its latest readings. "
        "Its recommendation is confirmed, and its customer's notice is queued."
    ),
    Job.Kind.CHASE: "Each supplier's users get one email, which lists all that the supplier owes.",
}


@staff(Role.OFFICER)
def bulk(request: StaffRequest, kind: str) -> HttpResponse:
    if kind not in _EXPLANATIONS:
        raise Http404
    cases, left_out = preview(kind, Selection(request.GET, request.actor, Role.OFFICER).cases)
    count = cases.count()
    form = OwnerForm(request.POST or None, request.distributors) if kind == Job.Kind.ASSIGN else None
    changed = request.method == "POST" and request.POST.get("count") != str(count)
    if request.method == "POST" and not changed and (form is None or form.is_valid()):
        options = {"mpans": list(cases.values_list("pk", flat=True)), "left_out": left_out}
        owner = form.cleaned_data["owner"] if form else None
        return job_pages.start(kind, request.user, {**options, "owner": owner.pk if owner else None})
    context = {
        "title": Job.Kind(kind).label,
        "explanation": _EXPLANATIONS[Job.Kind(kind)],
        "count": count,
        "sample": cases.prefetch_related("point")[:5],
        "with_mic": cases.filter(mic_kva__isnull=False).count() if kind == Job.Kind.CONFIRM else None,
        "sharing": confirmed_with(cases) if kind == Job.Kind.CONFIRM else 0,
        "left_out": left_out,
        "changed": changed,
        "form": form,
        "up": f"/cases/?{query_of(request.GET)}",
    }
    return render(request, "staff/bulk.html", context)
