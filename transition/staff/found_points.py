"""The queue of points that were found in the feed, for an officer to say whether Part 4 covers them."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render

from customers.common.words import count
from customers.models import Role
from transition.charges.pricing.book import RateBook
from transition.models import Case, Statement
from transition.rules.facts import START, Kind
from transition.staff.access import StaffRequest, staff, visible_cases
from transition.web import saving
from transition.web.forms import refusals_on
from transition.workflow.intake.messages import found_points

_ON_A_PAGE = 100


class CoverForm(forms.Form):
    ticked = forms.Field(widget=forms.MultipleHiddenInput, required=False)
    whole_page = forms.Field(widget=forms.MultipleHiddenInput, required=False)
    which = forms.ChoiceField(
        label="Which points",
        choices=[("ticked", "Those that are ticked"), ("whole_page", "All on this page")],
        initial="ticked",
        widget=forms.RadioSelect,
    )
    answer = forms.ChoiceField(
        label="How were they settled before they migrated?",
        choices=[
            ("covered", "Non-half-hourly. Billing is told to aggregate them from their migrations"),
            ("half_hourly", "Half-hourly already. They are withdrawn, and billing is told nothing"),
        ],
        widget=forms.RadioSelect,
    )
    reason = forms.CharField(label="How do you know?", max_length=300)

    def clean(self) -> dict[str, Any]:
        found = self.cleaned_data
        found["mpans"] = found.get(found.get("which", "")) or []
        if "which" in found and not found["mpans"]:
            self.add_error("which", "Tick at least one point.")
        return found


@staff()
def queue(request: StaffRequest) -> HttpResponse:
    waiting = found_points.waiting(visible_cases(request))
    may_act = bool(request.user.distributor_ids(Role.OFFICER))
    is_saving = request.method == "POST" and "page" not in request.POST
    form = CoverForm(request.POST) if is_saving else CoverForm(initial=request.POST.dict())
    if form.is_valid():
        said = form.cleaned_data
        mpans = list(waiting.filter(pk__in=said["mpans"]).values_list("pk", flat=True))
        with refusals_on(form):
            work = partial(found_points.decide_cover, mpans, request.actor, said["answer"] == "covered", said["reason"])
            left = len(said["mpans"]) - len(mpans)
            others = f" {count(left, 'other')} had left the queue, and nothing was done to them." if left else ""
            done = f"You have decided {count(len(mpans), 'point')}.{others}"
            return saving.save(request, request.actor, work, done, request.path, why_not="they have left the queue")
    cases = waiting.select_related("point").order_by("migrated_on", "pk")
    page = Paginator(cases, _ON_A_PAGE).get_page(request.POST.get("page") or request.GET.get("page"))
    context = {"page": page, "rows": list(_rows(list(page))), "form": form, "may_act": may_act}
    ticked = request.POST.getlist("ticked")
    elsewhere = sorted(set(ticked) - {case.mpan for case in page})
    return render(request, "staff/found_points.html", {**context, "ticked": ticked, "ticks_elsewhere": elsewhere})


def _rows(cases: Sequence[Case]) -> Iterator[dict[str, Any]]:
    records, book_of = Statement.records_of([case.mpan for case in cases]), cache(RateBook)
    for case in cases:
        record, book = records[case.mpan], book_of(case.distributor_id)
        row: dict[str, Any] = {"case": case, "migrated_on": (on := record.of(Kind.MIGRATION)[0].on)}
        if registered := record.known(Kind.TARIFF_ID, on):
            names = book.names_of(case.point.gsp_group, registered.value, on)
            row |= {
                "code": registered.value,
                "since": None if registered.on == START else registered.on,
                "tariff": "No schedule is loaded" if names is None else min(names, default="Not in the schedule"),
                "description": book.description(registered.value),
            }
        yield row
