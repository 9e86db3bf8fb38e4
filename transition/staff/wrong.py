"""The page that asks what has gone wrong with a case, and leads to the action that mends it."""

from django.http import HttpResponse
from django.shortcuts import render

from customers.models import Role
from transition.staff.access import StaffRequest, case_or_404, staff
from transition.staff.actions.groups import GROUPS, WRONG
from transition.staff.work import place_of


@staff(Role.OFFICER)
def something_is_wrong(request: StaffRequest, mpan: str) -> HttpResponse:
    case = case_or_404(request, mpan)
    place = place_of(request, case)
    found = [
        (title == WRONG, offer, request.actor.holds(offer.action.role, case.distributor_id))
        for title, group in GROUPS.items()
        for offer in group
        if bool(offer.when(case)) == (title == WRONG) and offer.action.is_open(case)
    ]
    context = {
        "case": case,
        "query": f"?{place.query}" if place else "",
        "mends": [(offer, may) for is_wrong, offer, may in found if is_wrong],
        "others": [offer.action for is_wrong, offer, may in found if may and not is_wrong],
    }
    return render(request, "staff/wrong.html", context)
