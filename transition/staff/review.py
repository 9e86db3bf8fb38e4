"""The review queue: one case after another, nearest deadline first."""

from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from customers.models import Role
from transition.models import Case, ExceptionRecord
from transition.models.absences import Absence, owned_by
from transition.rules.states import State
from transition.staff.access import StaffRequest, case_or_404, staff, visible_cases
from transition.staff.actions.deciding import Confirm
from transition.staff.actions.page import submit
from transition.staff.case_page import evidence_context
from transition.staff.work import place_of


@staff(Role.OFFICER)
def review(request: StaffRequest) -> HttpResponse:
    """Goes to the next case, whose own address then names it. `after` is the case last seen."""
    if mpan := request.POST.get("case"):
        return _review(request, mpan)
    if (mpan := _ahead(request, request.GET.get("after", "")[:13]).values_list("pk", flat=True).first()) is None:
        return render(request, "staff/review_end.html", {"skipped": _queue(request).count()})
    return redirect("review_case", mpan)


@staff(Role.OFFICER)
def review_case(request: StaffRequest, mpan: str) -> HttpResponse:
    return _review(request, mpan)


def _review(request: StaffRequest, mpan: str) -> HttpResponse:
    case = case_or_404(request, mpan)
    place, done = place_of(request, case), f"{mpan} is confirmed, and its notice is queued."
    then = f"{place.onward}&skip=1" if place else f"{reverse('review')}?after={mpan}"
    form, response = submit(request, Confirm, case, then, done)
    if response:
        return response
    left = place.ahead(request).count() if place else _ahead(request, mpan).count()
    context = {"form": form, "left": left + 1, "is_open": Confirm.is_open(form.case)}
    return render(request, "staff/review.html", {**evidence_context(request, form.case), **context, "next": then})


def _queue(request: StaffRequest) -> QuerySet[Case]:
    due = visible_cases(request).filter(
        owned_by(Absence.queue_of(request.user, request.actor.today)), state=State.ASSESSMENT_DUE
    )
    return due.exclude(review_reasons="").exclude(pk__in=ExceptionRecord.waiting_mpans())


def _ahead(request: StaffRequest, after: str) -> QuerySet[Case]:
    ahead = _queue(request).order_by("next_on", "pk")
    if last := visible_cases(request).filter(pk=after, assessment_due__isnull=False).first():
        return ahead.filter(Q(next_on__gt=last.assessment_due) | Q(next_on=last.assessment_due, pk__gt=last.pk))
    return ahead
