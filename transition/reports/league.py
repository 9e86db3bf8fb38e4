"""How each supplier is doing on its part (Clauses 19.13-19.15)."""

from typing import Any

from django.db.models import Count, F, Q, QuerySet

from transition.alerts.debts import ANY_DEBT, DEBTS
from transition.models import Case
from transition.rules.states import MIGRATED, State

COLUMNS = {
    "supplier": "Supplier",
    "name": "Name",
    "points": "Points",
    "contacts": "Contacts in",
    "migrated": "Migrated",
    "on_time": "Notices on time",
    "in_breach": "Points in breach",
    "missing_data": "Missing data",
    "owing": "Points with something owed",
}


def league(cases: QuerySet[Case]) -> list[dict[str, Any]]:
    """Those with the largest share of their points in breach come first."""
    migrated = Q(state__in=MIGRATED)
    rows = (
        cases.exclude(state=State.WITHDRAWN)
        .exclude(point__supplier=None)
        .values(supplier=F("point__supplier"), name=F("point__supplier__name"))
        .annotate(
            points=Count("pk"),
            contacts=Count("pk", filter=Q(has_contact=True)),
            migrated=Count("pk", filter=migrated),
            on_time=Count("pk", filter=migrated & ~Q(breaches__contains="notice")),
            in_breach=Count("pk", filter=~Q(breaches="")),
            missing_data=Count("pk", filter=DEBTS["readings"][1]),
            owing=Count("pk", filter=ANY_DEBT),
        )
    )
    return sorted(map(dict, rows), key=lambda row: (-row["in_breach"] / row["points"], row["supplier"]))
