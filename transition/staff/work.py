"""The list of work, and the way from each piece of it to the next."""

from contextlib import suppress
from datetime import date
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from customers.models import Role, User
from transition.alerts.board import Alert, Board, in_order
from transition.alerts.tasks import Task, tasks
from transition.models import Absence, Case
from transition.staff.access import StaffRequest, policies, staff


class Place(NamedTuple):
    """Where someone is in a line of their work. Pages pass it on in their addresses."""

    task: Task
    mpan: str
    #: The date by which the case was sorted when it was opened, which finishing it may change.
    sorted_by: date

    @property
    def query(self) -> str:
        return urlencode({"work": self.task.key, "on": self.sorted_by})

    @property
    def address(self) -> str:
        return f"{reverse(self.task.opens, args=[self.mpan])}?{self.query}"

    @property
    def onward(self) -> str:
        return f"{reverse('next_work')}?{self.query}&after={self.mpan}"

    def ahead(self, request: StaffRequest) -> QuerySet[Case]:
        later = Q(next_on__gt=self.sorted_by) | Q(next_on=self.sorted_by, pk__gt=self.mpan)
        return _cases(request, self.mpan[:2], self.task).filter(later).exclude(pk=self.mpan)


def place_of(request: StaffRequest, case: Case) -> Place | None:
    task = _task(request, case.distributor_id)
    return _place(request, task, case.mpan) if task else None


def work_list(request: StaffRequest, boards: list[Board], everyones: bool) -> dict[str, Any]:
    """For `staff/work_list.html`. Someone who can only read has no work of their own, and sees the team's."""
    has_own = bool(request.user.distributor_ids(Role.OFFICER))
    lines = _lines(boards, None if everyones or not has_own else request.user)
    away = [pk for pk, cover in Absence.cover_on(request.actor.today).items() if cover == request.user.pk]
    return {
        "to_do": [line for line in lines if line.do],
        "news": [line for line in lines if not line.do],
        "has_own": has_own,
        "everyones": everyones or not has_own,
        "covering": User.objects.filter(pk__in=away),
    }


@staff()
def next_work(request: StaffRequest) -> HttpResponse:
    """The next case of the line `work`, or else the start of another line. A case that still needs the work stays."""
    after = request.GET.get("after", "")[:13]
    distributor = after[:2] or request.GET.get("distributor", "")
    if task := _task(request, distributor):
        cases, place = _cases(request, distributor, task), _place(request, task, after)
        if place and ("skip" in request.GET or not cases.filter(pk=after).exists()):
            cases = place.ahead(request)
        elif place:
            return redirect(place.address)
        if found := cases.values_list("pk", "next_on").first():
            return redirect(Place(task, *found).address)
    boards = [Board(policy, request.actor.today) for policy in policies(request)]
    lines = [line for line in _lines(boards, request.user) if line.do]
    # A line that is still there was skipped, so the way leads on down the list.
    left = f"/cases/?distributor={distributor}&work={task and task.key}"
    passed = next((n + 1 for n, line in enumerate(lines) if line.address == left), 0)
    if lines[passed:]:
        messages.info(request, f"Next on your list: {lines[passed].do}.")
        return redirect(lines[passed].start or lines[passed].address)
    messages.info(request, "That is the end of your list.")
    return redirect("dashboard")


def _task(request: StaffRequest, distributor_id: str) -> Task | None:
    key = request.GET.get("work")
    policy = policies(request).filter(pk=distributor_id).first() if key else None
    return next((task for task in tasks(policy, request.actor.today) if task.key == key), None) if policy else None


def _place(request: StaffRequest, task: Task, mpan: str) -> Place | None:
    with suppress(ValueError):
        return Place(task, mpan, date.fromisoformat(request.GET.get("on", "")))
    return None


def _cases(request: StaffRequest, distributor_id: str, task: Task) -> QuerySet[Case]:
    theirs = task.share_of(request.user, distributor_id, request.actor.today)
    return Case.objects.filter(theirs, distributor=distributor_id).order_by("next_on", "pk")


def _lines(boards: list[Board], user: User | None) -> list[Alert]:
    return in_order(
        line.at(board.policy.distributor.name) if len(boards) > 1 else line
        for board in boards
        for line in (board.for_person(user) if user else board.for_everyone())
    )
