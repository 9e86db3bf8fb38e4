"""The Feeds page, and the list of tariff IDs to register."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import cache, partial

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Min, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from customers.common.bulk import batches
from customers.common.errors import Refusal
from customers.files.export import Row
from customers.models import Role
from transition.alerts.feeds import feeds_of, refusals
from transition.charges.pricing.book import RateBook
from transition.models import Case, Delivery, HeldMessage, Statement, TimelineStep
from transition.rules.registered_ids import mismatches
from transition.staff.access import StaffRequest, policies, staff, visible_cases
from transition.web import downloads, saving
from transition.workflow.feeds import deliveries
from transition.workflow.intake.messages import found_points
from transition.workflow.intake.messages.held_messages import HELD_FOR

_WEEK = timedelta(7)
_ACTIONS = {
    "again": (deliveries.ask_to_try_again, "The next sweep tries it again."),
    "dealt": (deliveries.mark_dealt_with, "It is marked as dealt with."),
    "stopped": (deliveries.mark_stopped, "That feed raises no alert until it has delivered again."),
}
_HEADINGS = ("mpan", "from", "to", "tariff", "tariff_id", "registered_id", "registered_as")


@staff()
def feeds(request: StaffRequest) -> HttpResponse:
    ours, today = Delivery.seen_by(request.distributors), request.actor.today
    week: Counter[str] = Counter()
    for counts, refused in ours.filter(at__gte=request.actor.now - _WEEK).values_list("counts", "refused"):
        week += Counter(counts) + Counter({"files or messages refused": refused})
    held = HeldMessage.objects.filter(
        Q(("pk__in", []), *(("mpan__startswith", pk) for pk in request.distributors), _connector=Q.OR)
    )
    context = {
        "sections": [(policy.distributor, feeds_of(policy, today)) for policy in policies(request)],
        "has_inbox": settings.INBOX is not None,
        "refusals": refusals(request.distributors)[:50],
        "week": sorted(week.items()),
        "held": held.values("mpan")
        .annotate(n=Count("pk"), since=Min("held_on"), day=Min("not_before"))
        .order_by("since", "mpan")[:20],
        "held_count": held.count(),
        "held_days": HELD_FOR.days,
        "to_register": _to_register(request).count(),
        "found": found_points.waiting(visible_cases(request)).count(),
        "page": Paginator(ours, 25).get_page(request.GET.get("page")),
        "may_act": bool(request.user.distributor_ids(Role.OFFICER)),
    }
    return render(request, "staff/feeds.html", context)


@staff(Role.OFFICER)
@require_POST
def act_on_delivery(request: StaffRequest, pk: int) -> HttpResponse:
    delivery = get_object_or_404(Delivery.seen_by(request.distributors), pk=pk)
    if request.POST.get("do") not in _ACTIONS:
        messages.error(request, "Choose what to do with it.")
        return redirect("feeds")
    action, done = _ACTIONS[request.POST["do"]]
    try:
        action(delivery, request.actor)
        saving.report(request, done)
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect("feeds")


@staff()
def to_register(request: StaffRequest) -> HttpResponse:
    cases = _to_register(request).select_related("point").order_by("register_on", "pk")
    if file_format := request.GET.get("format"):
        rows = (row for some in batches(cases, 900) for row in _changes(some))
        return downloads.table(_HEADINGS, rows, "tariff-ids-to-register", file_format)
    page = Paginator(cases, 50).get_page(request.GET.get("page"))
    context = {"page": page, "rows": list(_changes(list(page))), "today": request.actor.today}
    return render(request, "staff/to_register.html", context)


def _to_register(request: StaffRequest) -> QuerySet[Case]:
    return visible_cases(request).filter(register_on__isnull=False)


def _changes(cases: Sequence[Case]) -> Iterator[Row]:
    mpans, book_of = [case.mpan for case in cases], cache(RateBook)
    records, timelines = Statement.records_of(mpans), TimelineStep.steps_of(mpans)
    for case in cases:
        book, group = book_of(case.distributor_id), case.point.gsp_group
        for each in mismatches(records[case.mpan], timelines[case.mpan], partial(book.names_of, group)):
            last, voltage = (
                None if each.last == date.max else each.last,
                records[case.mpan].attributes(each.first).voltage,
            )
            code = book.id_on(group, each.tariff, each.first, voltage)
            cells = (
                case.mpan,
                each.first,
                last,
                each.tariff,
                code or None,
                each.registered_id,
                each.registered_as or None,
            )
            yield dict(zip(_HEADINGS, cells, strict=True))
