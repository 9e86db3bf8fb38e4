"""The list of cases, its export, and the filters that a person has saved."""

from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from customers.models import Role, User
from transition.models import Case, SavedList
from transition.models.listing import next_date_means
from transition.models.loading import cases_named
from transition.reports import search
from transition.reports.case_rows import HEADINGS, case_rows
from transition.reports.selection import BOX_TAKES, Selection
from transition.staff.access import StaffRequest, staff, visible_cases
from transition.web import downloads

QUEUES = {
    "All": "",
    "Mine": "owner=me&state=open",
    "Unassigned": "owner=none&state=open",
    "Clean and due": "review=none&state=assessment_due",
    "To review": "review=some&state=assessment_due",
}
#: The filters that are always in view. The rest fold away until one is used.
_MAIN_FILTERS = ("q", "state", "owner")


def query_of(given: QueryDict) -> str:
    """One spelling for a filter, so that a queue can be recognised."""
    query = QueryDict(mutable=True)
    query.update({name: str(given[name]) for name in sorted(given) if given[name] and name in Selection.base_filters})
    return query.urlencode()


@staff()
def case_list(request: StaffRequest) -> HttpResponse:
    if "find" in request.GET:
        return _find(request, request.GET["find"].strip())
    given = request.GET.copy()
    # Turning the page or sorting sends the ticks along, and they must not then narrow the list.
    ticks = list(dict.fromkeys(given.pop("ticked", []))) if "keep" in given else []
    chosen = Selection(given, request.actor)
    page: Page[Any] = Paginator(chosen.cases.values_list("pk", flat=True), 50).get_page(request.GET.get("page"))
    page.object_list = _with_points(list(page))
    saved, query = list(request.user.saved_lists.all()), query_of(request.GET)
    context = {
        "form": chosen.form,
        "main_filters": [chosen.form[name] for name in _MAIN_FILTERS],
        "more_filters": (more := [field for field in chosen.form.visible_fields() if field.name not in _MAIN_FILTERS]),
        "uses_more": any(field.value() for field in more),
        "not_found": chosen.not_found,
        "ticks": ticks or chosen.ticked,
        "ticks_elsewhere": [mpan for mpan in ticks if mpan not in {case.mpan for case in page}],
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
    mpans = search.mpans_in(text)
    if len(mpans) == 1 and (case := visible_cases(request).filter(pk=mpans[0]).first()):
        return redirect(case)
    return redirect(f"/cases/?{urlencode({'q': text[:BOX_TAKES]})}")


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
