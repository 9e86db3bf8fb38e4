"""A case's page and its downloads."""

from datetime import date
from typing import Any

from django.db.models import Count
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from customers.models import Party, Role
from customers.readings.integrity import described
from customers.readings.store import damaged_months
from transition.alerts.counting import can_hold_in
from transition.alerts.watches import Watch, watches
from transition.charges.pricing.estimates import estimate_for
from transition.models import Case, ExceptionRecord, Flag, FollowUp, SetAside
from transition.reports.charts import daily_chart, day_chart, duration_chart
from transition.reports.evidence_pack import evidence_pack
from transition.reports.findings import finding, site_view
from transition.reports.profile import READING_HEADINGS, Profile
from transition.reports.record import case_record
from transition.reports.standing import standing
from transition.reports.timeline import timeline
from transition.rules.breaches import Breach
from transition.rules.clock import Clock
from transition.rules.states import MIGRATED, OPEN
from transition.rules.supply_rating import rating_of
from transition.staff.access import StaffRequest, case_or_404, staff
from transition.staff.charging.cost import cost_context
from transition.staff.next_step import offers
from transition.staff.work import place_of
from transition.web import downloads
from transition.workflow.derived.figures import Figures

_FLAGS = frozenset(Flag.Kind.values)


@staff()
def case_page(request: StaffRequest, mpan: str) -> HttpResponse:
    case = case_or_404(request, mpan)
    policy, place = case.distributor.policy, place_of(request, case)
    flags, shown = case.flags.filter(cleared_at=None).order_by("pk"), evidence_context(request, case)
    # The page names damaged readings itself, whether or not they have been flagged yet.
    flags = flags.exclude(text__in=shown["damage"])
    context = {
        **shown,
        **cost_context(request, case),
        "clocks": [(clock, policy.dates(case.migrated_on, clock)) for clock in Clock] if case.migrated_on else [],
        "breaches": list(map(Breach, case.breaches)),
        **case_record(case, request.actor.today)._asdict(),
        "may_take_back": request.actor.holds(Role.SUPERVISOR, case.distributor_id),
        "place": place,
        "flags": flags,
        "alerts": _alerts(case, request.actor.today),
        **offers(case, request.actor, flags, shown["follow_ups"], place.query if place else ""),
        "timeline": timeline(case),
    }
    return render(request, "staff/case.html", context)


def _alerts(case: Case, today: date) -> list[Watch]:
    """Those that are not flags, which the page gives in full."""
    found = [watch for watch in watches(case.distributor.policy, today) if can_hold_in(watch.where, case.state)]
    found = [watch for watch in found if watch.key not in _FLAGS]
    counts = Case.objects.filter(pk=case.pk).aggregate(**{f"n_{w.key}": Count("pk", filter=w.where) for w in found})
    return [watch for watch in found if counts[f"n_{watch.key}"]]


def _band_edge(case: Case, today: date) -> dict[str, Any] | None:
    """While something can still be done about it."""
    top = case.band_top_kva
    if not (top and case.mic_kva and case.mic_kva > top) or case.state not in OPEN:
        return None
    estimate = estimate_for(case, today)
    return {"top_kva": top, "lift": estimate.lift if estimate else None}


def _damage(cases: list[Case]) -> list[str]:
    return [described(*each) for each in damaged_months([case.mpan for case in cases]).items()]


def _charted(case: Case, figures: Figures, profile: Profile, today: date) -> Profile:
    """The daily chart runs on to today, if there are readings since the evidence period."""
    if not any(last and last > profile.last_day for last in figures.last_read.values()):
        return profile
    settings = case.assessment.settings if case.assessment else case.distributor.policy.settings
    return Profile(figures, settings.power_factor, today, to_today=True)


def evidence_context(request: StaffRequest, case: Case) -> dict[str, Any]:
    """What the case page, its forms and the review queue all show."""
    today = request.actor.today
    on_site, figures, profile = site_view(case, today)
    found = finding(case, figures)
    context: dict[str, Any] = {
        "case": case,
        "point": case.point,
        "policy": case.distributor.policy,
        "standing": standing(case, today),
        "finding": found,
        "damage": _damage(on_site) if case.state in MIGRATED and figures is None else [],
        "waiting": case.exceptions.filter(status=ExceptionRecord.Status.WAITING),
        "band_edge": _band_edge(case, today),
        "supply_rating": rating_of(each.point for each in on_site),
        "follow_ups": FollowUp.still_open().filter(case__in=on_site).select_related("owner").prefetch_related("notes"),
        "parties": Party.of(case.point.site),
        "today": today,
        "others": [other for other in on_site if other.pk != case.pk],
        "may_act": request.actor.holds(Role.OFFICER, case.distributor_id),
        "set_aside": len(SetAside.slots_of([case.point.site_id])[case.point.site_id]),
    }
    if found and figures and profile and (highest := profile.highest()):
        mic_kva, peaks, peak_day = (
            case.mic_kva if case.assessment else found.mic_kva,
            _charted(case, figures, profile, today).daily_peaks(),
            profile.peak_day(),
        )
        context |= {"highest": highest, "peaks": peaks, "peak_day": peak_day}
        context |= {"chart": daily_chart(peaks, mic_kva), "day_chart": day_chart(peak_day, mic_kva)}
        context["grown"] = figures.grown
        if rare := figures.rare:
            curve = duration_chart(profile.by_duration(), rare.without.mic_kva)
            context |= {"rare": rare, "rare_half_hours": profile.at(rare.slots), "duration_chart": curve}
    return context


@staff()
def attachment(request: StaffRequest, mpan: str, pk: int) -> HttpResponse:
    note = get_object_or_404(case_or_404(request, mpan).notes.exclude(file=""), pk=pk)
    return downloads.stored(note.file.name, note.file_name, "application/octet-stream")


@staff()
def evidence(request: StaffRequest, mpan: str) -> HttpResponse:
    return downloads.pdf(
        evidence_pack(case_or_404(request, mpan), request.actor.label, request.actor.today), f"evidence-{mpan}"
    )


@staff()
def readings(request: StaffRequest, mpan: str) -> HttpResponse:
    profile = site_view(case_or_404(request, mpan), request.actor.today).profile
    if profile is None:
        raise Http404
    return downloads.table(READING_HEADINGS, profile.readings(), f"readings-{mpan}", "csv")
