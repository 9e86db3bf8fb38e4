"""The differences between an extract and the timelines. It changes nothing."""

from collections.abc import Callable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import QuerySet

from customers.common.bulk import batches
from customers.files.export import Row
from transition.charges.pricing.book import RateBook
from transition.charges.pricing.flat_rates import FlatRates
from transition.charges.pricing.history import records_for_ids, with_ids
from transition.charges.reconciling.extract import Extract
from transition.models import Case, TimelineStep
from transition.rules.billed_spans import Billed, Difference, as_steps, differences
from transition.rules.charges import charging_year
from transition.rules.steps import OUTSIDE, Step, Terms

HEADINGS = ("mpan", "from", "to", "billed_tariff", "billed_mic_kva", "tariff", "mic_kva", "pounds")
_TYPES: dict[str, Callable[[str], Any]] = {
    "from": date.fromisoformat,
    "to": date.fromisoformat,
    "billed_mic_kva": Decimal,
    "mic_kva": Decimal,
}


class Point(NamedTuple):
    mpan: str
    gsp_group: str
    annual_kwh: int | None
    #: Its timeline, with tariff IDs.
    wanted: list[Step]


def points_of(cases: QuerySet[Case], book: RateBook) -> Iterator[Point]:
    for some in batches(cases.order_by("pk").values_list("pk", "point__gsp_group", "annual_kwh"), 900):
        mpans = [mpan for mpan, _, _ in some]
        stored, records = TimelineStep.steps_of(mpans), records_for_ids(mpans, book)
        for mpan, group, kwh in some:
            yield Point(mpan, group, kwh, with_ids(stored[mpan], group, book, records.get(mpan)))


def compare(extract: Extract, distributor_id: str, today: date) -> list[Row]:
    """`pounds` is what billing has charged too little up to today, so it is negative for too much."""
    rates, found, unknown = FlatRates(), list[Row](), set(extract.points)
    for point in points_of(Case.objects.filter(distributor=distributor_id), RateBook(distributor_id)):
        unknown.discard(point.mpan)
        if point.mpan not in extract.unread:
            held = as_steps(extract.points.get(point.mpan) or [Billed(extract.first)], point.wanted, today)
            found += [
                _row(point.mpan, each, _pounds(point, each, rates, today))
                for each in differences(held, point.wanted, extract.last)
            ]
    for mpan in unknown:
        billed = extract.points[mpan]
        for each, last in zip(billed, [*(b.on - timedelta(1) for b in billed[1:]), extract.last], strict=True):
            difference = Difference(each.on, last, Terms(each.tariff, each.mic_kva), OUTSIDE)
            found += [_row(mpan, difference, None)] if each.tariff else []
    return sorted(found, key=lambda row: (row["mpan"], row["from"]))


def as_row(stored: dict[str, Any]) -> Row:
    """A difference that has been stored as JSON."""
    return {name: _TYPES[name](value) if value and name in _TYPES else value for name, value in stored.items()}


def _row(mpan: str, difference: Difference, pounds: int | None) -> Row:
    first, last, billed, wanted = difference
    is_only_the_id = billed.charged == wanted.charged
    names = [f"{terms.tariff} (ID {terms.tariff_id})" if is_only_the_id else terms.tariff for terms in (billed, wanted)]
    cells: tuple[Any, ...] = (
        mpan,
        first,
        last,
        names[0] or None,
        billed.mic_kva or None,
        names[1] or None,
        wanted.mic_kva,
        pounds,
    )
    return dict(zip(HEADINGS, cells, strict=True))


def _pounds(point: Point, difference: Difference, rates: FlatRates, today: date) -> int | None:
    """Each charging year takes its own schedule. None where a side is lacking, or has no rates."""
    first, last, pence = difference.first, min(difference.last or today, today), 0
    while first <= last:
        end = min(last, date(charging_year(first) + 1, 3, 31))
        wanted, billed = (
            rates.pence_a_day(point.mpan[:2], point.gsp_group, first, terms.tariff, terms.mic_kva, point.annual_kwh)
            for terms in (difference.wanted, difference.billed)
        )
        if wanted is None or billed is None:
            return None
        pence += round((wanted - billed) * ((end - first).days + 1))
        first = end + timedelta(1)
    return round(pence / 100)
