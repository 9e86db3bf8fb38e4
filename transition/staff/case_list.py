from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render

from transition.staff.access import StaffRequest, staff, visible_cases
from transition.staff.case_filter import CaseFilter


@staff()
def case_list(request: StaffRequest) -> HttpResponse:
    chosen = CaseFilter(request.GET, visible_cases(request))
    page = Paginator(chosen.cases.select_related("point"), 50).get_page(request.GET.get("page"))
    return render(request, "staff/cases.html", {"form": chosen.form, "page": page})
