"""Searching, filtering and sorting cases. All of it lives in the page's address."""

import re
import sqlite3
from contextlib import suppress
from datetime import date, timedelta
from typing import Any

import django_filters as filters
from django import forms
from django.db.models import F, Q, QuerySet
from django.utils.datastructures import MultiValueDict

from customers.actors import Actor
from customers.common.words import day
from customers.models import Distributor, Role, Supplier, User
from customers.mpan import parse_mpan
from customers.terms import choices
from transition.alerts.calendar import DATES
from transition.alerts.watches import watches
from transition.models import Case, Policy
from transition.models.listing import searchable
from transition.reports.outlook import migrations_due_in
from transition.rules.breaches import Breach
from transition.rules.clock import Clock
from transition.rules.mic_changes import FirstYearUse
from transition.rules.outcome import LIMIT_KVA, Outcome
from transition.rules.review import ReviewReason
from transition.rules.states import CONCLUDED, OPEN, UNASSESSED, State

SORTS = {
    "next": "next_on",
    "mpan": "pk",
    "state": "state",
    "peak": "peak_kva",
    "mic": "mic_kva",
    "deadline": "assessment_due",
}
#: Conditions that the dashboard counts, and lists can show.
MARKS = {
    "over": ("Heading over 69 kVA", Q(state=State.PROTECTED, peak_kva__gt=LIMIT_KVA)),
    "lifted": ("Headroom lifts the band", Q(mic_kva__gt=F("band_top_kva"))),
    "over_mic": ("Over its MIC in its first year", Q(first_year_use=FirstYearUse.OVER)),
    "under_mic": ("Under 70% of its MIC in its first year", Q(first_year_use=FirstYearUse.UNDER)),
    "breach": ("Supplier in breach", ~Q(breaches="")),
    **{breach.value: (f"Breach: {breach.replace('_', ' ')}", Q(breaches__contains=breach.value)) for breach in Breach},
}
_STATES = {
    "open": ("Any that is open", OPEN),
    "covered": ("Any but withdrawn", (*OPEN, *CONCLUDED)),
    **{state.value: (state.label, (state,)) for state in State},
}
# Before 3.32, SQLite takes at most 999 values in a statement.
_FEW = 5000 if sqlite3.sqlite_version_info >= (3, 32) else 900


def _choice(label: str, options: list[tuple[str, str]], **more: Any) -> filters.ChoiceFilter:
    return filters.ChoiceFilter(label=label, choices=options, empty_label="Any", **more)


class Selection(filters.FilterSet):
    q = filters.CharFilter(label="MPAN, address, postcode, meter or customer", method="by_search", max_length=200)
    state = _choice("State", [(key, title) for key, (title, _) in _STATES.items()], method="by_state")
    deadline = _choice(
        "Deadline",
        [("overdue", "Overdue"), *((f"{n}", f"Within {n} days") for n in (10, 30, 90))],
        method="by_deadline",
    )
    outcome = _choice("Outcome", choices(Outcome))
    review = _choice(
        "Review reason",
        [("none", "None: clean"), ("some", "One or more"), *((r.value, r.label) for r in ReviewReason)],
        method="by_review",
    )
    mark = _choice("Also", [(key, title) for key, (title, _) in MARKS.items()], method="by_mark")
    supplier = _choice("Supplier", [], field_name="supplied_by")
    owner = _choice("Owner", [], method="by_owner")
    distributor = _choice("Distributor", [])
    # These come from links, and are shown as a line of text.
    alert = filters.CharFilter(method="by_alert", widget=forms.HiddenInput)
    date = filters.CharFilter(method="by_date", widget=forms.HiddenInput)
    month = filters.CharFilter(method="by_month", widget=forms.HiddenInput)
    breached_by = filters.CharFilter(method="by_breach", widget=forms.HiddenInput)
    sort = filters.CharFilter(method=lambda cases, *_: cases, widget=forms.HiddenInput)

    def __init__(self, query: Any, actor: Actor, role: Role = Role.VIEWER) -> None:
        self.actor = actor
        self.ids = [pk for pk, held in (actor.roles or {}).items() if held >= role]
        super().__init__(query, Case.objects.filter(distributor__in=self.ids))
        #: What the hidden filters mean.
        self.narrowed_to: list[str] = []
        #: The MPANs to which a person has narrowed it, if any.
        self.ticked: list[str] = query.getlist("ticked") if isinstance(query, MultiValueDict) else []
        if self.ticked:
            self.narrowed_to.append("Ticked")
        fields = self.form.fields
        fields["supplier"].choices = [(s.pk, str(s)) for s in Supplier.objects.in_use()]
        team = User.objects.filter(
            memberships__distributor__in=self.ids, memberships__role__gte=Role.OFFICER
        ).distinct()
        queues = [("me", "Me"), ("none", "Unassigned"), ("queue", "Me or unassigned")]
        fields["owner"].choices = [*queues, *((str(user.pk), str(user)) for user in team)]
        fields["distributor"].choices = [(d.pk, str(d)) for d in Distributor.objects.filter(pk__in=self.ids)]
        if len(self.ids) == 1:
            fields["distributor"].widget = forms.HiddenInput()

    @property
    def cases(self) -> QuerySet[Case]:
        """A filter that cannot be understood matches nothing, so that bulk work cannot reach too far."""
        found: QuerySet[Case] = self.qs if self.is_valid() else self.queryset.none()
        found = found.filter(pk__in=self.ticked) if self.ticked else found
        sort = self.data.get("sort", "")
        name = SORTS.get(sort.lstrip("-"), "next_on")
        last = True if name in ("peak_kva", "mic_kva", "assessment_due") else None
        return found.order_by(
            F(name).desc(nulls_last=last) if sort.startswith("-") else F(name).asc(nulls_last=last), "pk"
        )

    def by_search(self, cases: QuerySet[Case], _: str, text: str) -> QuerySet[Case]:
        with suppress(ValueError):
            return cases.filter(pk=parse_mpan(text))
        matching = Q(*(("search__contains", word) for word in re.split(r"[\s,]+", searchable(text))[:12]))
        if re.fullmatch(r"\d[\d\s-]{5,}", text):
            # It may be part of an MPAN, or a meter's number as it is written.
            matching = Q(search__contains=re.sub(r"\D", "", text)) | Q(search__contains=text)
        # One pass finds them, which spares the count and the page a pass each.
        found = list(Case.objects.filter(matching).values_list("pk", flat=True)[:_FEW])
        return cases.filter(pk__in=found) if len(found) < _FEW else cases.filter(matching)

    def by_state(self, cases: QuerySet[Case], _: str, state: str) -> QuerySet[Case]:
        return cases.filter(state__in=_STATES[state][1])

    def by_deadline(self, cases: QuerySet[Case], _: str, span: str) -> QuerySet[Case]:
        today, waiting = self.actor.today, cases.filter(state__in=UNASSESSED, provisional=False)
        if span == "overdue":
            return waiting.filter(assessment_due__lt=today)
        return waiting.filter(assessment_due__range=(today, today + timedelta(int(span))))

    def by_review(self, cases: QuerySet[Case], _: str, reason: str) -> QuerySet[Case]:
        if reason == "none":
            return cases.filter(review_reasons="").exclude(outcome="")
        return cases.exclude(review_reasons="") if reason == "some" else cases.filter(review_reasons__contains=reason)

    def by_mark(self, cases: QuerySet[Case], _: str, key: str) -> QuerySet[Case]:
        return cases.filter(MARKS[key][1])

    def by_owner(self, cases: QuerySet[Case], _: str, who: str) -> QuerySet[Case]:
        mine, nobodys = Q(owner=self.actor.user), Q(owner=None)
        return cases.filter({"me": mine, "none": nobodys, "queue": mine | nobodys}.get(who) or Q(owner=who))

    def by_alert(self, cases: QuerySet[Case], _: str, key: str) -> QuerySet[Case]:
        found = [(p.pk, w) for p in self._policies() for w in watches(p, self.actor.today) if w.key == key]
        self.narrowed_to.append(found[0][1].title if found else "An alert that is not known")
        return _any(cases, [Q(distributor=pk) & watch.where for pk, watch in found])

    def by_breach(self, cases: QuerySet[Case], _: str, supplier_id: str) -> QuerySet[Case]:
        self.narrowed_to.append(f"A breach by {supplier_id}, whoever supplies it now")
        return cases.filter(MARKS["breach"][1], answerable=supplier_id)

    def by_date(self, cases: QuerySet[Case], _: str, text: str) -> QuerySet[Case]:
        field, _, iso = text.partition(":")
        try:
            (title, states), on = DATES[field], date.fromisoformat(iso)
        except (KeyError, ValueError):
            return cases.none()
        self.narrowed_to.append(f"{title}: {day(on)}")
        return cases.filter(Q((field, on)), state__in=states)

    def by_month(self, cases: QuerySet[Case], _: str, text: str) -> QuerySet[Case]:
        try:
            clock, month = Clock(text.partition(":")[0]), date.fromisoformat(f"{text.partition(':')[2]}-01")
        except ValueError:
            return cases.none()
        self.narrowed_to.append(f"Falling due in {month:%B %Y} on the {clock.capitalize()} clock")
        due = [Q(distributor=p.pk, migrated_on__in=migrations_due_in(p, clock, month)) for p in self._policies()]
        return _any(cases.filter(state__in=UNASSESSED), due)

    def _policies(self) -> QuerySet[Policy]:
        return Policy.objects.filter(pk__in=self.ids).select_related("distributor")


def _any(cases: QuerySet[Case], conditions: list[Q]) -> QuerySet[Case]:
    return cases.filter(Q(*conditions, _connector=Q.OR)) if conditions else cases.none()
