from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import render

from transition.rules.states import State
from transition.staff.access import StaffRequest, staff, visible_cases


@staff()
def dashboard(request: StaffRequest) -> HttpResponse:
    counts = dict(visible_cases(request).values_list("state").annotate(Count("pk")))
    return render(request, "staff/dashboard.html", {"pipeline": [(state, counts.get(state, 0)) for state in State]})
