"""The list of open follow-ups."""

from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render

from customers.models import Role
from transition.models import FollowUp
from transition.models.absences import Absence, owned_by
from transition.staff.access import StaffRequest, staff


@staff()
def follow_up_list(request: StaffRequest) -> HttpResponse:
    found = FollowUp.still_open().filter(case__distributor__in=request.distributors)
    whose, today = request.GET.get("whose"), request.actor.today
    if distributor := request.GET.get("distributor"):
        found = found.filter(case__distributor=distributor)
    if whose == "mine":
        found = found.filter(owner=request.user)
    elif whose == "work":
        supervised = request.user.distributor_ids(Role.SUPERVISOR)
        late = Q(due_on__lt=today, case__distributor__in=supervised)
        found = found.filter(owned_by(Absence.queue_of(request.user, today)) | late)
    page = Paginator(found.select_related("owner", "case__point"), 100).get_page(request.GET.get("page"))
    may_act = bool(request.user.distributor_ids(Role.OFFICER))
    context = {"page": page, "is_mine": whose in ("mine", "work"), "today": today, "may_act": may_act}
    return render(request, "staff/follow_ups.html", context)
