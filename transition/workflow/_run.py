"""What one piece of work looks up once, however many batches and processes it takes."""

from collections.abc import Sequence
from functools import cache
from typing import Any
from uuid import UUID, uuid4

from django.db import models
from django.db.models import Count, Sum
from django.db.models.functions import Coalesce
from django.utils.functional import cached_property

from customers.actors import Actor
from customers.models import MeteringPoint
from transition.pricing.book import RateBook
from transition.pricing.limits import known_limits
from transition.rules.bands import Basis, Limits
from transition.rules.states import State


class Run:
    def __init__(self, actor: Actor) -> None:
        self.actor = actor
        self._group_means: dict[str, int | None] = {}
        self.book = cache(RateBook)
        self._name = uuid4()

    def __reduce__(self) -> tuple[Any, ...]:
        """A process that helps with it looks things up once too."""
        return _run_named, (self._name, self.actor, self._group_means)

    @cached_property
    def limits(self) -> Sequence[Limits]:
        return known_limits()

    def group_mean(self, distributor_id: str) -> int | None:
        """The mean yearly kWh of the points that are banded by a consumption of their own."""
        if distributor_id not in self._group_means:
            self._fix_group_mean(distributor_id, [])
        return self._group_means[distributor_id]

    def _fix_group_mean(self, distributor_id: str, joining: Sequence[int]) -> None:
        """`joining` are the yearly kWh of points that are about to be added."""
        group = MeteringPoint.objects.filter(
            site__distributor=distributor_id,
            domestic=False,
            related=False,
            final_demand=True,
            case__mic_in_effect=None,
        ).exclude(case__state=State.WITHDRAWN)
        read = models.Case(
            models.When(case__band_basis__in=[Basis.TWO_YEARS, Basis.ANNUALISED], then="case__annual_kwh")
        )
        kwh = Coalesce(read, "annual_kwh", output_field=models.BigIntegerField())
        held = group.aggregate(total=Sum(kwh, default=0), count=Count(kwh))
        count = held["count"] + len(joining)
        self._group_means[distributor_id] = round((held["total"] + sum(joining)) / count) if count else None


_helping_with: dict[UUID, Run] = {}


def _run_named(name: UUID, actor: Actor, group_means: dict[str, int | None]) -> Run:
    if name not in _helping_with:
        _helping_with.clear()
        _helping_with[name] = Run(actor)
        _helping_with[name]._group_means |= group_means
    return _helping_with[name]
