"""What a site's use of its MIC has cost in the MIC's first year, from the present occupier's readings."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from customers.readings.kva import Demand, Peak
from customers.readings.slots import first_slot, slot_after
from customers.readings.store import blocks_of, series_from
from transition.charges.pricing.book import RateBook
from transition.charges.pricing.year import DAYS
from transition.models import Case, SetAside, TimelineStep
from transition.rules import charges
from transition.rules.charges import Components, Use
from transition.rules.mic_changes import mic_starts, reducible_from
from transition.rules.outcome import with_headroom
from transition.rules.steps import step_on


@dataclass(frozen=True)
class FirstYear:
    since: date
    mic_kva: Decimal
    peak: Peak
    months_over: int
    #: The peak plus headroom.
    enough_kva: Decimal
    reducible_from: date
    #: Today's. These three are None where no rates are loaded.
    rates: Components | None
    exceeded_pounds: Decimal | None
    #: A year's charge for the capacity above `enough_kva`.
    spare_pounds: Decimal | None
    invented: bool


def first_year_of(case: Case, today: date, book: RateBook | None = None) -> FirstYear | None:
    """None outside that year, or with no readings. It raises `DamagedReadings` if they are damaged."""
    if not (case.watched_from and case.first_year_ends and case.mic_in_effect):
        return None
    mic_kva, policy, book = case.mic_in_effect, case.distributor.policy, book or RateBook(case.distributor_id)
    holders = Case.objects.filter(point__site=case.point.site_id, mic_in_effect__isnull=False)
    mpans = list(holders.values_list("pk", flat=True))
    blocks, faulty, steps = blocks_of(mpans), SetAside.by_point([case.point.site_id]), TimelineStep.steps_of(mpans)

    def rates_on(day: date) -> Components | None:
        schedule = book.nearest(case.point.gsp_group, day)
        return book.rates(schedule, step_on(steps[case.mpan], day).terms.tariff) if schedule else None

    peaks, over = [], []
    for first, last in charges.months(case.watched_from, case.first_year_ends):
        span = first_slot(first), slot_after(last)
        points = [SetAside.without(series_from(blocks[mpan], *span), faulty[mpan]) for mpan in mpans]
        if peak := Demand(points, policy.power_factor).peak():
            peaks.append(peak)
            use = Use(first, last, 0, (), Decimal(0), peak.kva)
            if excess := use.excess_kva(mic_kva):
                over.append((Components(exceeded_capacity=excess * use.days), rates_on(first)))
    if not peaks:
        return None
    highest, rates = max(peaks, key=lambda each: each.kva), rates_on(today)
    enough = max(with_headroom(highest.kva, policy.settings), Decimal(1))
    priced = [(used, then) for used, then in over if then]
    started = max(start.on for mpan in mpans for start in mic_starts(steps[mpan], today + timedelta(1)))
    schedule = book.nearest(case.point.gsp_group, today)
    return FirstYear(
        case.watched_from,
        mic_kva,
        highest,
        len(over),
        enough,
        reducible_from(started),
        rates,
        charges.charge(priced).total if rates and len(priced) == len(over) else None,
        charges.to_the_penny(max(mic_kva - enough, Decimal(0)) * rates.capacity * DAYS / 100) if rates else None,
        bool(schedule and schedule.invented),
    )
