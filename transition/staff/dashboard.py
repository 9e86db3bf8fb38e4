"""What needs me today, and how the whole portfolio stands. Every number opens its list."""

from collections import Counter
from typing import NamedTuple

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render

from customers.models import Membership, ReadingBlock
from transition.alerts.board import Board
from transition.models import Policy, Wording
from transition.rules.states import State
from transition.staff.access import StaffRequest, policies, staff
from transition.staff.work import work_list


class Step(NamedTuple):
    title: str
    address: str
    done: bool


def home(request: StaffRequest) -> HttpResponseBase:
    return redirect("supplier") if request.user.reach else dashboard(request)


@staff()
def dashboard(request: StaffRequest, everyones: bool = False) -> HttpResponse:
    ours = list(policies(request))
    boards = [Board(policy, request.actor.today) for policy in ours]
    counts = Counter[str]()
    for group in (group for board in boards for group in board.groups):
        counts[group.state] += group.size
    steps = _first_steps(request, ours, bool(counts))
    context = {
        "steps": steps if not all(step.done for step in steps[:3]) else None,
        "total": counts.total(),
        "pipeline": [(state, counts[state]) for state in State],
        "most": max(counts.values(), default=1),
        **work_list(request, boards, everyones),
    }
    return render(request, "staff/dashboard.html", context)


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
