from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render

from transition.reports.selection import Selection
from transition.staff.access import StaffRequest, staff


@staff()
def case_list(request: StaffRequest) -> HttpResponse:
    chosen = Selection(request.GET, request.actor)
    page = Paginator(chosen.cases.select_related("point"), 50).get_page(request.GET.get("page"))
    return render(request, "staff/cases.html", {"form": chosen.form, "page": page})
