"""What needs me today, and how the whole portfolio stands. Every number opens its list."""

from collections import Counter

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render

from transition.alerts.board import Board
from transition.rules.states import State
from transition.staff.access import StaffRequest, policies, staff
from transition.staff.first_steps import first_steps
from transition.staff.work import work_list


def home(request: StaffRequest) -> HttpResponseBase:
    return redirect("supplier") if request.user.reach else dashboard(request)


@staff()
def dashboard(request: StaffRequest, everyones: bool = False) -> HttpResponse:
    ours = list(policies(request))
    boards = [Board(policy, request.actor.today) for policy in ours]
    counts = Counter[str]()
    for group in (group for board in boards for group in board.groups):
        counts[group.state] += group.size
    context = {
        "steps": first_steps(request),
        "total": counts.total(),
        "pipeline": [(state, counts[state]) for state in State],
        "most": max(counts.values(), default=1),
        **work_list(request, boards, everyones),
    }
    return render(request, "staff/dashboard.html", context)
