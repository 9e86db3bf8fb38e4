"""The sites that exceed their MIC in its first year, and those that use little of it."""

from functools import cache

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render

from customers.models import Role
from customers.readings.integrity import DamagedReadings
from transition.charges.pricing.book import RateBook
from transition.charges.pricing.first_year_costs import FirstYear, first_year_of
from transition.models import Case
from transition.rules.mic_changes import FirstYearUse
from transition.staff.access import StaffRequest, staff, visible_cases

#: Each one shown is priced from its readings.
_SHOWN = 25


@staff()
def first_year(request: StaffRequest) -> HttpResponse:
    today, book = request.actor.today, cache(RateBook)
    use = FirstYearUse.UNDER if request.GET.get("use") == FirstYearUse.UNDER else FirstYearUse.OVER
    watched = visible_cases(request).filter(first_year_ends__gte=today).order_by("first_year_ends", "pk")
    listed = watched.filter(first_year_use=use).select_related("point", "distributor__policy")
    page = Paginator(listed, _SHOWN).get_page(request.GET.get("page"))

    def priced(case: Case) -> FirstYear | None:
        try:
            return first_year_of(case, today, book(case.distributor_id))
        except DamagedReadings:
            return None

    context = {
        "use": use.value,
        "page": page,
        "rows": [(case, priced(case)) for case in page],
        "counts": {each.value: watched.filter(first_year_use=each).count() for each in FirstYearUse},
        "may_act": any(request.actor.holds(Role.OFFICER, pk) for pk in request.distributors),
    }
    return render(request, "staff/first_year.html", context)
