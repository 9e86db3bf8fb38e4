"""A year of the distributor's charges for the terms that a case is heading for, quickly enough for any number.

It reads no half hours. The year's consumption is spread evenly over the time bands, and the transmission residual is
left out (choices). A case's own page has the full estimate.
"""

from datetime import date
from decimal import Decimal
from functools import cache

from transition.charges.pricing.book import RateBook
from transition.charges.pricing.year import DAYS
from transition.rules.states import SETTLING, UNASSESSED
from transition.workflow.effects.positions import Position


def heading_for(position: Position | None) -> tuple[str, Decimal | None]:
    """The tariff and MIC that its recommendation or decision leads to, or else those at the end of its timeline."""
    if position is None:
        return "", None
    case = position.case
    if case.state in (*UNASSESSED, *SETTLING) and case.proposed_tariff:
        return case.proposed_tariff, case.mic_kva
    return position.steps[-1].terms[:2] if position.steps else ("", None)


class Pricer:
    def __init__(self, today: date) -> None:
        self._today, self._book = today, cache(RateBook)
        self._rates = cache(self._rates_for)
        #: The sites whose capacity has been counted, as their points share one MIC.
        self._counted: set[int] = set()

    def difference(self, before: Position | None, after: Position) -> int | None:
        """In whole pounds. None where a tariff has no rates. A point that enters or leaves Part 4 has none either."""
        old, new, case = heading_for(before), heading_for(after), after.case
        if old == new:
            return 0
        pays_capacity = case.point__site not in self._counted
        self._counted.add(case.point__site)
        kwh, pence = case.annual_kwh or (before and before.case.annual_kwh) or 0, []
        for tariff, mic_kva in (old, new):
            if (rates := self._rates(case.distributor, case.point__gsp_group, tariff)) is None:
                return None
            pence.append(DAYS * (rates[0] + rates[1] * (mic_kva or 0) * pays_capacity) + rates[2] * kwh)
        return round((pence[1] - pence[0]) / 100)

    def _rates_for(self, distributor_id: str, gsp_group: str, tariff: str) -> tuple[Decimal, Decimal, Decimal] | None:
        """Pence for each day, each kVA each day, and each kWh."""
        book = self._book(distributor_id)
        schedule = book.nearest(gsp_group, self._today)
        if schedule is None or (rates := book.rates(schedule, tariff)) is None:
            return None
        units = sum(
            (rate * schedule.week.count(colour) for rate, colour in zip(rates, "RAG", strict=False)), Decimal(0)
        )
        return rates.fixed, rates.capacity, units / len(schedule.week)
