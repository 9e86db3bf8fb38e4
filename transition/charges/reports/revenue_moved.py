"""The changes of tariff or MIC that take effect in a period, and what they come to in a year."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from transition.charges.pricing.flat_rates import FlatRates
from transition.charges.pricing.year import DAYS
from transition.models import Case, TimelineStep


class Moved(NamedTuple):
    from_tariff: str
    to_tariff: str
    #: The change in the capacity that is paid for. Points that share a MIC count it once.
    kva: Decimal
    #: The change in a year's charges. None where a tariff has no rates.
    pounds: int | None


def revenue_moved(distributor_id: str, first: date, last: date) -> Iterator[Moved]:
    """One for each change to a point. Entering or leaving Part 4 is not one."""
    changing = TimelineStep.objects.filter(on__range=(first, last), case__distributor=distributor_id).values("case")
    cases = Case.objects.filter(pk__in=changing).order_by("pk")
    timelines, rates, counted = TimelineStep.steps_of(cases), FlatRates(), set[tuple[int, date]]()
    for mpan, site, gsp_group, kwh in cases.values_list("pk", "point__site", "point__gsp_group", "annual_kwh"):
        for before, after in pairwise(timelines[mpan]):
            old, new = before.terms[:2], after.terms[:2]
            if old == new or not (old[0] and new[0] and first <= after.on <= last):
                continue
            if (site, after.on) in counted:
                old, new = (old[0], None), (new[0], None)
            counted.add((site, after.on))
            was, now = (rates.pence_a_day(distributor_id, gsp_group, after.on, *terms, kwh) for terms in (old, new))
            pounds = None if was is None or now is None else round((now - was) * DAYS / 100)
            yield Moved(old[0], new[0], Decimal((new[1] or 0) - (old[1] or 0)), pounds)
