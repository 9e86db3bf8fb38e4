"""Searching, filtering and sorting cases. All of it lives in the page's address."""

import re
from contextlib import suppress

import django_filters as filters
from django.db.models import F, Q, QuerySet

from customers.mpan import parse_mpan
from customers.terms import choices
from transition.models import Case
from transition.rules.outcome import Outcome
from transition.rules.states import State


class CaseFilter(filters.FilterSet):
    q = filters.CharFilter(label="Search", method="search")
    state = filters.ChoiceFilter(label="State", choices=[(s.value, s.label) for s in State], empty_label="Any")
    outcome = filters.ChoiceFilter(label="Outcome", choices=choices(Outcome), empty_label="Any")

    @property
    def cases(self) -> QuerySet[Case]:
        found: QuerySet[Case] = self.qs if self.is_valid() else self.queryset.none()
        return found.order_by(F("assessment_due").asc(nulls_last=True), "pk")

    def search(self, cases: QuerySet[Case], _: str, text: str) -> QuerySet[Case]:
        with suppress(ValueError):
            return cases.filter(pk=parse_mpan(text))
        for word in re.split(r"[\s,]+", text):
            fields = ("mpan", "address", "postcode", "meter_serials", "contact__name")
            cases = cases.filter(Q(*((f"point__{name}__icontains", word) for name in fields), _connector=Q.OR))
        return cases
