"""What needs me today, and how the whole portfolio stands. Every number opens its list."""

from collections import Counter
from typing import NamedTuple

from django.db.models import Q
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render

from customers.models import Membership, ReadingBlock
from transition.alerts.board import Board
from transition.models import Policy, Wording
from transition.reports.bars import Bars, bar, scale_without_outlier
from transition.reports.outlook import by_month_due
from transition.reports.selection import MARKS
from transition.rules.clock import Clock
from transition.rules.states import UNASSESSED, State
from transition.staff.access import StaffRequest, policies, staff

_ALSO = {"over": MARKS["over"][1], "clean": Q(state=State.ASSESSMENT_DUE, review_reasons="")}


class Step(NamedTuple):
    title: str
    address: str
    done: bool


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
    steps = _first_steps(request, ours, bool(counts))
    context = {
        "steps": steps if not all(step.done for step in steps[:3]) else None,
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


def _first_steps(request: StaffRequest, ours: list[Policy], has_cases: bool) -> list[Step]:
    first = f"/settings/{ours[0].pk}/" if ours else "/settings/new/"
    ids = request.distributors
    return [
        Step("Set up your distributor and choose its clock", first, bool(ours)),
        Step("Upload your register of Metering Points", "/uploads/new/register/", has_cases),
        Step(
            "Upload half-hourly readings",
            "/uploads/new/readings/",
            ReadingBlock.objects.filter(point__case__distributor__in=ids).exists(),
        ),
        Step(
            "Approve the wording of the customer's rights",
            f"{first}wording/rights/" if ours else first,
            Wording.objects.filter(distributor__in=ids, part="rights").exists(),
        ),
        Step(
            "Invite your colleagues",
            f"{first}people/" if ours else first,
            Membership.objects.filter(distributor__in=ids).exclude(user=request.user).exists(),
        ),
    ]
