"""What needs me today, and how the whole portfolio stands. Every number opens its list."""

from collections import Counter

from django.db.models import Q
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render

from transition.alerts.board import Board
from transition.reports.bars import Bars, bar, scale_without_outlier
from transition.reports.outlook import by_month_due
from transition.reports.selection import MARKS
from transition.rules.clock import Clock
from transition.rules.states import UNASSESSED, State
from transition.staff.access import StaffRequest, policies, staff
from transition.staff.first_steps import first_steps

_ALSO = {"over": MARKS["over"][1], "clean": Q(state=State.ASSESSMENT_DUE, review_reasons="")}


def home(request: StaffRequest) -> HttpResponseBase:
    return redirect("supplier") if request.user.reach else dashboard(request)


@staff()
def dashboard(request: StaffRequest) -> HttpResponse:
    ours = list(policies(request))
    boards = [Board(policy, request.actor.today, _ALSO) for policy in ours]
    counts, marked = Counter[str](), Counter[str]()
    for group in (group for board in boards for group in board.groups):
        counts[group.state] += group.size
        for key in _ALSO.keys() & group.meeting.keys():
            marked[key] += group.meeting[key]
    context = {
        "steps": first_steps(request),
        "total": counts.total(),
        "pipeline": [(state, counts[state]) for state in State],
        "most": max(counts.values(), default=1),
        "sections": [
            (
                board.policy.distributor,
                [a for a in board.for_person(request.user) if not a.overdue],
                [a for a in board.for_everyone() if a.overdue],
            )
            for board in boards
        ],
        "over": marked["over"],
        "clean": marked["clean"],
        "to_review": counts[State.ASSESSMENT_DUE] - marked["clean"],
        "protected": counts[State.PROTECTED],
        **_outlook(boards),
    }
    return render(request, "staff/dashboard.html", context)


def _outlook(boards: list[Board]) -> dict[str, object]:
    ours = [board.policy for board in boards]
    due = by_month_due(
        (board.policy, group.alike[1], group.size)
        for board in boards
        for group in board.groups
        if group.state in UNASSESSED
    )
    scale, in_use = scale_without_outlier(n for each in due.values() for n in each.values()), {p.clock for p in ours}
    rows = []
    for month in sorted(due[Clock.MIGRATION] + due[Clock.M15]):
        cells = [(due[clock][month], f"/cases/?month={clock}:{month:%Y-%m}") for clock in Clock]
        rows.append((f"{month:%b %Y}", [bar(n, scale, address=address) if n else None for n, address in cells]))
    headings = [f"{clock.capitalize()} clock{' (in use)' * (in_use == {clock})}" for clock in Clock]
    return {
        "outlook": Bars("Assessments falling due", ["Month", *headings], rows),
        "off_scale": any(each and each.is_cut for _, bars in rows for each in bars),
    }
