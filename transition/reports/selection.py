"""Searching, filtering and sorting cases. All of it lives in the page's address."""

import sqlite3
from datetime import date, timedelta
from typing import Any

import django_filters as filters
from django import forms
from django.core.validators import MaxLengthValidator
from django.db.models import F, Q, QuerySet
from django.utils.datastructures import MultiValueDict

from customers.actors import Actor
from customers.common.words import day
from customers.models import Distributor, Role, Supplier, User
from customers.terms import GSP_GROUPS, choices
from transition.alerts.calendar import DATES
from transition.alerts.tasks import HEADING_OVER, tasks
from transition.alerts.watches import watches
from transition.models import Case, Policy
from transition.models.absences import Absence, owned_by
from transition.reports import search
from transition.reports.outlook import migrations_due_in
from transition.rules.breaches import Breach
from transition.rules.clock import Clock
from transition.rules.mic_changes import FirstYearUse
from transition.rules.outcome import Outcome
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
    "over": ("Heading over 69 kVA", HEADING_OVER),
    "lifted": ("Headroom lifts the band", Q(mic_kva__gt=F("band_top_kva"))),
    "over_mic": ("Over its MIC in its first year", Q(first_year_use=FirstYearUse.OVER)),
    "under_mic": ("Under 70% of its MIC in its first year", Q(first_year_use=FirstYearUse.UNDER)),
    "objects": ("The customer objects", Q(state=State.DISPUTED, customer_mic_kva=None)),
    "asks": ("The customer asks for another figure", Q(state=State.DISPUTED, customer_mic_kva__isnull=False)),
    "breach": ("Supplier in breach", ~Q(breaches="")),
    **{breach.value: (f"Breach: {breach.replace('_', ' ')}", Q(breaches__contains=breach.value)) for breach in Breach},
}
_STATES = {
    "open": ("Any that is open", OPEN),
    "covered": ("Any but withdrawn", (*OPEN, *CONCLUDED)),
    **{state.value: (state.label, (state,)) for state in State},
}
_TARIFFS = {
    "site_specific": ("Site specific", Q(mic_in_effect__isnull=False)),
    "aggregated": ("Aggregated", Q(mic_in_effect=None) & ~Q(tariff="")),
    "none": ("None under Part 4", Q(tariff="")),
}
#: Room for 250 MPANs. The box takes more, so that a longer list is refused and not silently cut short.
MOST_TYPED, BOX_TAKES = 4000, 6000
# Before 3.32, SQLite takes at most 999 values in a statement.
_FEW = 5000 if sqlite3.sqlite_version_info >= (3, 32) else 900


def _choice(label: str, options: list[tuple[str, str]], **more: Any) -> filters.ChoiceFilter:
    return filters.ChoiceFilter(label=label, choices=options, empty_label="Any", **more)


class Selection(filters.FilterSet):
    q = filters.CharFilter(
        label="Search",
        method="by_search",
        validators=[MaxLengthValidator(MOST_TYPED, "That is too long. Search for up to 250 MPANs at a time.")],
        widget=forms.SearchInput({"maxlength": BOX_TAKES, "placeholder": "MPANs, address, customer, phone or code"}),
    )
    state = _choice("State", [(key, title) for key, (title, _) in _STATES.items()], method="by_state")
    deadline = _choice(
        "Deadline",
        [("overdue", "Overdue"), *((f"{n}", f"Within {n} days") for n in (10, 30, 90))],
        method="by_deadline",
    )
    outcome = _choice("Outcome", choices(Outcome))
    tariff = _choice("Today's tariff", [(key, title) for key, (title, _) in _TARIFFS.items()], method="by_tariff")
    gsp_group = _choice("GSP group", [(group, group) for group in GSP_GROUPS], field_name="point__gsp_group")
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
    task = filters.CharFilter(method="by_task", widget=forms.HiddenInput)
    work = filters.CharFilter(method="by_task", widget=forms.HiddenInput)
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
        #: The MPANs of a pasted list that have no case here.
        self.not_found: list[str] = []
        #: The MPANs to which a person has narrowed it, if any.
        self.ticked: list[str] = query.getlist("ticked") if isinstance(query, MultiValueDict) else []
        if self.ticked:
            self.narrowed_to.append("Ticked")
        fields = self.form.fields
        fields["supplier"].choices = [(s.pk, str(s)) for s in Supplier.objects.in_use()]
        team = User.objects.filter(
            memberships__distributor__in=self.ids, memberships__role__gte=Role.OFFICER
        ).distinct()
        queues = [("me", "Me"), ("none", "Unassigned"), ("queue", "In my queue")]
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
        matching = search.condition(text)
        if len(pasted := search.mpans_in(text)) > 1:
            known = set(self.queryset.filter(matching).values_list("pk", flat=True))
            self.not_found = [mpan for mpan in pasted if mpan not in known]
        # One pass finds them, which spares the count and the page a pass each.
        found = list(Case.objects.filter(matching).values_list("pk", flat=True)[:_FEW])
        return cases.filter(pk__in=found) if len(found) < _FEW else cases.filter(matching)

    def by_state(self, cases: QuerySet[Case], _: str, state: str) -> QuerySet[Case]:
        return cases.filter(state__in=_STATES[state][1])

    def by_tariff(self, cases: QuerySet[Case], _: str, key: str) -> QuerySet[Case]:
        return cases.filter(_TARIFFS[key][1])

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
        if who == "queue" and self.actor.user:
            return cases.filter(owned_by(Absence.queue_of(self.actor.user, self.actor.today)))
        return cases.filter({"me": Q(owner=self.actor.user), "none": Q(owner=None)}.get(who) or Q(owner=who))

    def by_task(self, cases: QuerySet[Case], name: str, key: str) -> QuerySet[Case]:
        """`task` is a line of the team's work, and `work` is this person's share of it."""
        today, user = self.actor.today, self.actor.user if name == "work" else None
        found = [(p.pk, task) for p in self._policies() for task in tasks(p, today) if task.key == key]
        self.narrowed_to.append(found[0][1].do or found[0][1].title if found else "Work that is not known")
        return _any(cases, [Q(distributor=pk) & (t.share_of(user, pk, today) if user else t.where) for pk, t in found])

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
