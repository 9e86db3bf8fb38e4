"""One command, request or sweep: who is doing it, and what it looks up only once for all of its batches."""

from django.db import models
from django.db.models import Count, Sum
from django.db.models.functions import Coalesce

from customers.actors import Actor
from customers.models import MeteringPoint
from transition.rules.bands import Basis
from transition.rules.states import State


class Operation:
    def __init__(self, actor: Actor) -> None:
        self.actor = actor
        self._group_means: dict[str, int | None] = {}

    def group_mean(self, distributor_id: str) -> int | None:
        """The mean yearly kWh of the points that are banded by a consumption of their own."""
        if distributor_id not in self._group_means:
            self._group_means[distributor_id] = _group_mean(distributor_id)
        return self._group_means[distributor_id]


def _group_mean(distributor_id: str) -> int | None:
    group = MeteringPoint.objects.filter(
        site__distributor=distributor_id, domestic=False, related=False, final_demand=True, case__mic_in_effect=None
    ).exclude(case__state=State.WITHDRAWN)
    read = models.Case(models.When(case__band_basis__in=[Basis.TWO_YEARS, Basis.ANNUALISED], then="case__annual_kwh"))
    kwh = Coalesce(read, "annual_kwh", output_field=models.BigIntegerField())
    held = group.aggregate(total=Sum(kwh, default=0), count=Count(kwh))
    return round(held["total"] / held["count"]) if held["count"] else None
