"""The tariff changes that a supplier is told of: those made while it supplied the point."""

from typing import Any

from django.db.models import QuerySet

from customers.actors import Actor
from transition.models import TariffChange

HEADINGS = ("mpan", "effective_from", "old_tariff", "new_tariff", "mic_kva", "band", "ground")


def changes_for(actor: Actor) -> QuerySet[TariffChange]:
    """Once it has lost a point, it no longer sees even these."""
    theirs = TariffChange.objects.filter(supplier=actor.supplier_id, case__point__supplier=actor.supplier_id)
    return theirs.filter(case__distributor__in=actor.reach)


def change_row(change: TariffChange) -> dict[str, Any]:
    return {"mpan": change.case_id, **{name: getattr(change, name) or None for name in HEADINGS[1:]}}
