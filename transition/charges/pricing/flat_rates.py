"""A tariff's charge for a day, quickly enough for any number of points.

It reads no half hours. Consumption is spread evenly over the time bands, and the transmission residual is left out
(choices). A case's own page has the full estimate.
"""

from datetime import date
from decimal import Decimal
from functools import cache

from transition.charges.pricing.book import RateBook
from transition.charges.pricing.year import DAYS


class FlatRates:
    def __init__(self) -> None:
        self._book, self._rates = cache(RateBook), cache(self._rates_for)

    def pence_a_day(
        self,
        distributor_id: str,
        gsp_group: str,
        on: date,
        tariff: str,
        mic_kva: Decimal | None,
        annual_kwh: int | None,
    ) -> Decimal | None:
        """None where the tariff has no rates."""
        rates = self._rates(distributor_id, gsp_group, on, tariff)
        return rates and rates[0] + rates[1] * (mic_kva or 0) + rates[2] * (annual_kwh or 0) / DAYS

    def _rates_for(
        self, distributor_id: str, gsp_group: str, on: date, tariff: str
    ) -> tuple[Decimal, Decimal, Decimal] | None:
        """Pence for each day, each kVA each day, and each kWh."""
        book = self._book(distributor_id)
        schedule = book.nearest(gsp_group, on)
        if schedule is None or (rates := book.rates(schedule, tariff)) is None:
            return None
        units = (rate * schedule.week.count(colour) for rate, colour in zip(rates, "RAG", strict=False))
        return rates.fixed, rates.capacity, sum(units, Decimal(0)) / len(schedule.week)
