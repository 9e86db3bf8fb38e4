"""The list of cases, its export, and the filters that a person has saved."""

from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from customers.models import Role, User
from customers.mpan import parse_mpan
from transition.models import Case, SavedList
from transition.models.listing import next_date_means
from transition.models.loading import cases_named
from transition.reports.case_rows import HEADINGS, case_rows
from transition.reports.selection import Selection
from transition.staff.access import StaffRequest, staff, visible_cases
from transition.web import downloads

QUEUES = {
    "All": "",
    "Mine": "owner=me&state=open",
    "Unassigned": "owner=none&state=open",
    "Clean and due": "review=none&state=assessment_due",
    "To review": "review=some&state=assessment_due",
}


def query_of(given: QueryDict) -> str:
    """One spelling for a filter, so that a queue can be recognised."""
    query = QueryDict(mutable=True)
    query.update({name: str(given[name]) for name in sorted(given) if given[name] and name in Selection.base_filters})
    return query.urlencode()


@staff()
def case_list(request: StaffRequest) -> HttpResponse:
    if "find" in request.GET:
        return _find(request, request.GET["find"].strip())
    chosen = Selection(request.GET, request.actor)
    page: Page[Any] = Paginator(chosen.cases.values_list("pk", flat=True), 50).get_page(request.GET.get("page"))
    page.object_list = _with_points(list(page))
    saved, query = list(request.user.saved_lists.all()), query_of(request.GET)
    context = {
        "form": chosen.form,
        "narrowed_to": chosen.narrowed_to,
        "page": page,
        "rows": [(case, next_date_means(case.state)) for case in page],
        "query": query,
        "filters": QueryDict(query).dict().items(),
        "queues": [*QUEUES.items(), *((held.name, held.query) for held in saved)],
        "is_saved": any(held.query == query for held in saved),
        "may_act": bool(request.user.distributor_ids(Role.OFFICER)),
    }
    return render(request, "staff/cases.html", context)


def _with_points(mpans: list[str]) -> list[Case]:
    """The database sorts only the MPANs, and the rest is read for those that are shown."""
    cases = {case.mpan: case for case in cases_named(mpans)}
    owners = User.objects.in_bulk({case.owner_id for case in cases.values()} - {None})
    for case in cases.values():
        case._state.fields_cache["owner"] = owners.get(case.owner_id)
    return [cases[mpan] for mpan in mpans]


def _find(request: StaffRequest, text: str) -> HttpResponse:
    """The header's search. An exact MPAN goes straight to its case."""
    with suppress(ValueError):
        if case := visible_cases(request).filter(pk=parse_mpan(text)).first():
            return redirect(case)
    return redirect(f"/cases/?{urlencode({'q': text[:200]})}")


@staff()
def export(request: StaffRequest, file_format: str) -> HttpResponse:
    return downloads.table(HEADINGS, case_rows(Selection(request.GET, request.actor).cases), "cases", file_format)


@staff()
@require_POST
def save_list(request: StaffRequest) -> HttpResponse:
    query, name = query_of(request.GET), " ".join(request.POST.get("name", "").split())[:60]
    if request.POST.get("do") == "forget":
        request.user.saved_lists.filter(query=query).delete()
    elif name:
        SavedList.objects.update_or_create(user=request.user, name=name, defaults={"query": query})
    else:
        messages.error(request, "Give the list a name.")
    return redirect(f"/cases/?{query}")
