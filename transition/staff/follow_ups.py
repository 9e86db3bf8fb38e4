"""The list of open follow-ups."""

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render

from transition.models import FollowUp
from transition.staff.access import StaffRequest, staff


@staff()
def follow_up_list(request: StaffRequest) -> HttpResponse:
    found = FollowUp.still_open().filter(case__distributor__in=request.distributors)
    if is_mine := request.GET.get("whose") == "mine":
        found = found.filter(owner=request.user)
    page = Paginator(found.select_related("owner", "case__point"), 100).get_page(request.GET.get("page"))
    return render(request, "staff/follow_ups.html", {"page": page, "is_mine": is_mine, "today": request.actor.today})
