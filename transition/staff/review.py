"""The review queue: one case after another, nearest deadline first."""

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render

from customers.models import Role
from transition.rules.states import State
from transition.staff.access import StaffRequest, case_or_404, staff, visible_cases
from transition.staff.actions.deciding import Confirm
from transition.staff.actions.page import attempt
from transition.staff.case_page import evidence_context


@staff(Role.OFFICER)
def review(request: StaffRequest) -> HttpResponse:
    """`after` is the case last seen, and `case` the one whose form is being sent."""
    queue = (
        visible_cases(request)
        .filter(Q(owner=None) | Q(owner=request.user), state=State.ASSESSMENT_DUE)
        .exclude(review_reasons="")
    )
    ahead = queue.order_by("next_on", "pk")
    if (
        last := visible_cases(request)
        .filter(pk=request.GET.get("after", "")[:13], assessment_due__isnull=False)
        .first()
    ):
        ahead = ahead.filter(Q(next_on__gt=last.assessment_due) | Q(next_on=last.assessment_due, pk__gt=last.pk))
    mpan = request.POST.get("case") or ahead.values_list("pk", flat=True).first()
    if mpan is None:
        return render(request, "staff/review_end.html", {"skipped": queue.count()})
    form, done = attempt(request, Confirm, case_or_404(request, mpan))
    if done:
        messages.success(request, f"{mpan} is confirmed, and its notice is queued.")
        return redirect(f"{request.path}?after={mpan}")
    return render(
        request, "staff/review.html", {**evidence_context(request, form.case), "form": form, "left": ahead.count()}
    )
