"""The readings that a site's estimate rests on."""

from datetime import date, timedelta
from typing import NamedTuple

from customers.readings.series import Series
from customers.readings.slots import first_slot, slot_after
from customers.readings.store import blocks_of, series_from
from transition.charges.pricing.year import DAYS
from transition.models import Case, SetAside
from transition.models.loading import cases_on
from transition.rules.states import MIGRATED


class SiteReadings(NamedTuple):
    cases: list[Case]
    first: date
    last: date
    points: dict[str, Series]


def site_readings(case: Case, today: date, since: date, is_alone: bool = False) -> SiteReadings:
    """The evidence period's. If `since` is after its start, they are up to a year's from that day instead (choice)."""
    on_site = [] if is_alone else cases_on([case.point.site_id])
    others = [each for each in on_site if each.state in MIGRATED and each.pk != case.pk]
    cases = sorted([case, *others], key=lambda each: (each.point.related, each.mpan))
    first = min(each.migrated_on for each in cases if each.migrated_on)
    last = min(today, max(each.protected_until for each in cases if each.protected_until))
    if since > first:
        first, last = since, max(since, min(today, since + timedelta(DAYS - 1)))
    mpans = [each.mpan for each in cases]
    blocks = blocks_of(mpans)
    span, faulty = (first_slot(first), slot_after(last)), SetAside.by_point([case.point.site_id])
    points = {mpan: SetAside.without(series_from(blocks[mpan], *span), faulty[mpan]) for mpan in mpans}
    return SiteReadings(cases, first, last, points)
