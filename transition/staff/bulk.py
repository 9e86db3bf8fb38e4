"""Choosing work for the ticked cases, or on every case that matches a filter."""

from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import render

from customers.models import Role
from transition.jobs import sharing
from transition.jobs.bulk import confirmed_with, preview
from transition.models import Case, Job
from transition.reports.selection import Selection
from transition.staff import band_edges
from transition.staff.access import StaffRequest, staff
from transition.staff.actions.casework import OwnerForm
from transition.staff.case_list import query_of
from transition.web import job_pages

_EXPLANATIONS = {
    Job.Kind.ASSIGN: "Their work goes to the owner. The points of a site always go to one person.",
    Job.Kind.CONFIRM: (
        "Each is checked again on its latest readings. Its outcome is confirmed, and its customer's notice is queued."
    ),
    Job.Kind.CHASE: "Each supplier's users get one email, which lists all that the supplier owes.",
    Job.Kind.OVER_MIC: "Each customer is told by how much they have gone over, what it has cost, and what to do.",
    Job.Kind.UNDER_MIC: "Each customer is told what a lower MIC would save, and from when they may have one.",
}


class EarliestForm(forms.Form):
    earliest = forms.IntegerField(
        label="Only the earliest", min_value=1, max_value=10**7, required=False, help_text="Leave it empty for all."
    )


@staff(Role.OFFICER)
def bulk(request: StaffRequest, kind: str) -> HttpResponse:
    if kind not in _EXPLANATIONS:
        raise Http404
    chosen = Selection(request.GET, request.actor, Role.OFFICER)
    cases, left_out = preview(kind, chosen.cases)
    how_many = EarliestForm(request.GET) if kind == Job.Kind.CONFIRM else None
    if how_many:
        cases, left_out = _earliest(cases, left_out, how_many)
    count = cases.count()
    lifted = cases.filter(band_edges.LIFTED) if kind == Job.Kind.CONFIRM else cases.none()
    form = (
        OwnerForm(request.POST if request.method == "POST" else None, request.distributors)
        if kind == Job.Kind.ASSIGN
        else None
    )
    edge_form = band_edges.EdgeForm(request.POST if "edge" in request.POST else None)
    is_paging = "page" in request.POST
    if request.method == "POST" and not (is_paging or edge_form.errors) and (form is None or form.is_valid()):
        options = _options(cases, left_out, lifted, request.POST.get("edge", ""))
        if form and (people := list(form.cleaned_data["owner"])):
            options["owners"] = list(sharing.share(cases, people).items())
        return job_pages.start(kind, request.user, {**options, "back": request.get_full_path()})
    context = {
        "title": Job.Kind(kind).label,
        "explanation": _EXPLANATIONS[Job.Kind(kind)],
        "count": count,
        "sample": cases.prefetch_related("point")[:5],
        "with_mic": cases.filter(mic_kva__isnull=False).count() if kind == Job.Kind.CONFIRM else None,
        "sharing": _with_them(kind, cases),
        "how_many": how_many,
        "kept": [(name, value) for name, values in request.GET.lists() for value in values if name != "earliest"],
        "left_out": left_out,
        "form": form,
        "edge_form": edge_form,
        "ticked": len(chosen.ticked),
        **band_edges.listing(lifted, request.POST.get("page") or request.GET.get("page"), request.actor.today),
        "up": f"/cases/?{query_of(request.GET)}",
    }
    return render(request, "staff/bulk.html", context)


def _earliest(
    cases: QuerySet[Case], left_out: dict[str, int], form: EarliestForm
) -> tuple[QuerySet[Case], dict[str, int]]:
    """A number that cannot be understood takes none."""
    if not form.is_valid():
        return cases.none(), left_out
    if not (n := form.cleaned_data["earliest"]) or (later := cases.count() - n) <= 0:
        return cases, left_out
    on, mpan = cases.order_by("next_on", "pk").values_list("next_on", "pk")[n - 1]
    first = cases.filter(Q(next_on__lt=on) | Q(next_on=on, pk__lte=mpan))
    return first, {**left_out, f"Not among the earliest {n:,}": later}


def _with_them(kind: str, cases: QuerySet[Case]) -> int:
    """How many other points are taken too, as they share a site with these."""
    if kind == Job.Kind.ASSIGN:
        return sharing.whole_sites(cases).count() - cases.count()
    return confirmed_with(cases) if kind == Job.Kind.CONFIRM else 0


def _options(cases: QuerySet[Case], left_out: dict[str, int], lifted: QuerySet[Case], edge: str) -> dict[str, Any]:
    mpans, edges = list(cases.values_list("pk", flat=True)), set(lifted.values_list("pk", flat=True))
    if edge == band_edges.LEAVE and edges:
        left_out = {**left_out, "Headroom alone lifts its band": len(edges)}
        return {"mpans": [mpan for mpan in mpans if mpan not in edges], "left_out": left_out}
    return {"mpans": mpans, "left_out": left_out, "at_band_limit": sorted(edges) if edge == band_edges.AT_LIMIT else []}
