"""What a MIC would mean, as the present occupier may be told it: from their own days' readings and no others."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from customers.readings.integrity import DamagedReadings
from customers.readings.kva import Demand, Kva
from customers.readings.slots import first_slot, slot_after
from customers.readings.store import require_sound
from transition.charges.pricing.estimates import Estimator
from transition.charges.pricing.figures import Estimate
from transition.charges.pricing.moves import likely_date
from transition.charges.pricing.prices import Prices
from transition.models import Case
from transition.rules.charges import months
from transition.rules.headroom import band_top_within_headroom
from transition.rules.states import MIGRATED
from transition.rules.tariff_names import band_in
from transition.rules.tariff_timeline import would_be


class MonthPeak(NamedTuple):
    month: date
    #: None for a month with no readings.
    kva: Decimal | None


@dataclass(frozen=True)
class Quote:
    mic_kva: Decimal
    tariff: str
    #: None without rates, or without readings of their own.
    estimate: Estimate | None

    @property
    def band(self) -> int | None:
        return band_in(self.tariff)


class Quoter:
    def __init__(self, case: Case, today: date, prices: Prices | None = None) -> None:
        self.case, self._estimator = case, Estimator(case, today, None, prices)
        self._on = likely_date(case.effective_from, case.protected_until or today, today)

    @cached_property
    def own(self) -> Quote | None:
        """For the case's own MIC."""
        mic_kva = self.case.mic_kva
        return Quote(mic_kva, self._tariff(mic_kva), self.estimate) if mic_kva else None

    @cached_property
    def estimate(self) -> Estimate | None:
        return self._estimator.at()

    @cached_property
    def lower(self) -> Quote | None:
        """For the top of the peak's own band, where headroom alone has lifted the case's MIC out of it."""
        case, made = self.case, self.case.assessment
        if not (self.own and made and made.peak_kva) or made.existing_stands:
            return None
        peak, voltage = Kva.of(made.later_peak_kva or made.peak_kva), case.point.voltage
        top = band_top_within_headroom(peak, self.own.mic_kva, voltage, self._on, self._estimator.prices.limits)
        lower = self.at(top) if top and not self.months_over(top) else None
        return lower if lower and lower.band != self.own.band else None

    @cached_property
    def peaks(self) -> list[MonthPeak]:
        """From the first month that has readings to the last."""
        if self.case.state not in MIGRATED:
            return []
        try:
            _, first, last, points = self._estimator.readings
        except DamagedReadings:
            return []
        found = []
        for start, end in months(first, last):
            held = [series.between(first_slot(start), slot_after(end)) for series in points.values()]
            peak = Demand(held, self.case.distributor.policy.power_factor).peak()
            found.append(MonthPeak(start.replace(day=1), peak.kva.shown if peak else None))
        read = [n for n, each in enumerate(found) if each.kva is not None]
        return found[read[0] : read[-1] + 1] if read else []

    def require_sound(self) -> None:
        """The readings that are priced are checked as they are read. Those of any other point are read for this."""
        priced = self._estimator.readings.points if self.case.state in MIGRATED else {}
        require_sound([mpan for mpan in self._estimator.records if mpan not in priced])

    def at(self, mic_kva: Decimal) -> Quote:
        return Quote(mic_kva, self._tariff(mic_kva), self._estimator.at(mic_kva))

    def months_over(self, mic_kva: Decimal) -> list[MonthPeak]:
        return [each for each in self.peaks if each.kva is not None and each.kva > mic_kva]

    def _tariff(self, mic_kva: Decimal) -> str:
        case, parameters = self.case, self.case.distributor.policy.rule_parameters(self._estimator.prices.limits)
        return would_be(self._estimator.records[case.mpan], self._on, mic_kva, case.annual_kwh, parameters).name
