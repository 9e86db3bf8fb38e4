"""The team's page: the pace that deadlines ask for, who holds what, and who is away."""

from collections import Counter
from datetime import date, timedelta
from functools import partial
from typing import Any

from django import forms
from django.db.models import Count
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from customers.models import Role, User
from transition.models import Absence, Case, Policy
from transition.reports.bars import Bars, bar, scale_without_outlier
from transition.reports.outlook import by_month_due
from transition.reports.pace import pace
from transition.rules.clock import Clock
from transition.rules.states import OPEN, UNASSESSED, State
from transition.staff.access import StaffRequest, policies, staff
from transition.staff.actions.casework import officers_of
from transition.web import saving
from transition.web.edit_forms import EditForm
from transition.web.forms import DayField, refusals_on
from transition.workflow.administration import absences


class AwayForm(EditForm):
    deputy = forms.ModelChoiceField(User.objects.none(), empty_label="Choose somebody")
    first_day = DayField(label="First day away")
    last_day = DayField(label="Last day away")


@staff()
def team(request: StaffRequest) -> HttpResponse:
    today, ours = request.actor.today, {policy.pk: policy for policy in policies(request)}
    cases = Case.objects.filter(distributor__in=ours)
    fields = ("distributor", "state", "migrated_on", "protected_until", "assessment_due")
    waiting = list(cases.filter(state__in=UNASSESSED).values_list(*fields).annotate(n=Count("*")))
    spans = [(state, ends + timedelta(1), deadline, n) for _, state, _, ends, deadline, n in waiting]
    due = [span[1:] for span in spans if span[0] == State.ASSESSMENT_DUE]
    context = {
        "due": sum(n for *_, n in due),
        "overdue": sum(n for _, deadline, n in due if deadline < today),
        "pace_now": pace(due, today),
        "pace_ahead": pace((span[1:] for span in spans), today),
        "may_act": bool(request.user.distributor_ids(Role.OFFICER)),
        **_people(request, list(cases.filter(state__in=OPEN).values_list("owner", "state").annotate(n=Count("*")))),
        **_outlook([(ours[pk], on, n) for pk, _, on, _, _, n in waiting], {p.clock for p in ours.values()}),
    }
    return render(request, "staff/team.html", context)


@staff(Role.OFFICER)
def away(request: StaffRequest) -> HttpResponse:
    colleagues, who = officers_of(request.distributors), request.GET.get("who", str(request.user.pk))[:18]
    if not who.isdecimal():
        raise Http404
    user = request.user if int(who) == request.user.pk else get_object_or_404(colleagues, pk=who)
    held = Absence.objects.filter(user=user, last_day__gte=request.actor.today).values(
        *AwayForm.declared_fields.keys() - {"shown"}
    )
    is_back = request.POST.get("do") == "back"
    data = request.POST if request.method == "POST" else None
    form = AwayForm(data, initial=held.first() or {"first_day": request.actor.today})
    form.fields["deputy"].queryset = colleagues.exclude(pk=user.pk)  # type: ignore[attr-defined]
    if form.is_valid() or is_back:
        with refusals_on(form):
            if is_back:
                work, done = partial(absences.come_back, user, request.actor), f"{user} has their own work again."
            else:
                deputy, first_day, last_day = map(form.cleaned_data.__getitem__, ("deputy", "first_day", "last_day"))
                work = partial(absences.go_away, user, deputy, first_day, last_day, request.actor)
                done = f"{deputy} gets the work of {user} on those days."
            return saving.save(request, request.actor, work, done, reverse("team"))
    return render(request, "staff/away.html", {"form": form, "person": user, "is_held": held.exists()})


def _people(request: StaffRequest, counts: list[tuple[Any, str, int]]) -> dict[str, Any]:
    held, due = Counter[int | None](), Counter[int | None]()
    for owner, state, n in counts:
        held[owner] += n
        due[owner] += n * (state == State.ASSESSMENT_DUE)
    coming = Absence.objects.filter(last_day__gte=request.actor.today).select_related("deputy").in_bulk()
    people = [
        (user, held[user.pk], due[user.pk], coming.get(user.pk), absences.may_arrange(user, request.actor))
        for user in officers_of(request.distributors)
    ]
    return {"people": people, "unassigned": held[None], "unassigned_due": due[None]}


def _outlook(migrations: list[tuple[Policy, date, int]], in_use: set[str]) -> dict[str, object]:
    due = by_month_due(migrations)
    scale, rows = scale_without_outlier(n for each in due.values() for n in each.values()), []
    for month in sorted(due[Clock.MIGRATION] + due[Clock.M15]):
        cells = [(due[clock][month], f"/cases/?month={clock}:{month:%Y-%m}") for clock in Clock]
        rows.append((f"{month:%b %Y}", [bar(n, scale, address=address) if n else None for n, address in cells]))
    headings = [f"{clock.capitalize()} clock{' (in use)' * (in_use == {clock})}" for clock in Clock]
    return {
        "outlook": Bars("Assessments falling due", ["Month", *headings], rows),
        "off_scale": any(each and each.is_cut for _, bars in rows for each in bars),
    }
