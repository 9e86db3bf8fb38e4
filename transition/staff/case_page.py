from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from transition.models import Case, Letter
from transition.reports.findings import finding, live_figures
from transition.reports.standing import standing
from transition.rules.bands import Basis
from transition.rules.breaches import Breach
from transition.rules.clock import Clock
from transition.staff.access import StaffRequest, case_or_404, staff
from transition.staff.actions import open_to


@staff()
def case_page(request: StaffRequest, mpan: str) -> HttpResponse:
    case = case_or_404(request, mpan)
    policy, site = case.distributor.policy, case.point.site
    letters = Letter.objects.filter(site=site, mpans__contains=mpan).select_related("message")
    context = {
        **summary(request, case),
        "clocks": [(clock, policy.dates(case.migrated_on, clock)) for clock in Clock] if case.migrated_on else [],
        "breaches": list(map(Breach, case.breaches)),
        "band_basis": Basis(case.band_basis) if case.band_basis else None,
        "actions": open_to(request.actor, case),
        "flags": case.flags.filter(cleared_at=None),
        "events": case.events.order_by("-id"),
        "letters": letters.order_by("-message__created_at"),
        "replies": site.replies.order_by("-at"),
        "tariff_changes": case.tariff_changes.all(),
    }
    return render(request, "staff/case.html", context)


def summary(request: StaffRequest, case: Case) -> dict[str, Any]:
    """What both the case page and its forms show."""
    policy, today = case.distributor.policy, request.actor.today
    on_site = list(Case.objects.filter(point__site=case.point.site).select_related("point__site").order_by("pk"))
    figures = live_figures(on_site, policy, today)
    return {
        "case": case,
        "point": case.point,
        "policy": policy,
        "standing": standing(case, today),
        "finding": finding(case, figures),
        "others": [other for other in on_site if other.pk != case.pk],
    }
