"""A year's cost for a site, now and after the change."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from customers.readings.integrity import DamagedReadings
from customers.readings.kva import Kva
from transition.charges.pricing.book import RateBook
from transition.charges.pricing.figures import Cost, Estimate, Excess, Lift
from transition.charges.pricing.fixed_charges import fixed_charges
from transition.charges.pricing.moves import likely_date
from transition.charges.pricing.prices import Prices
from transition.charges.pricing.site_readings import SiteReadings, site_readings
from transition.charges.pricing.wording import in_plain_words
from transition.charges.pricing.year import DAYS, Year, days_in
from transition.models import Case, Statement
from transition.models.charging import Schedule
from transition.rules import charges
from transition.rules.facts import FactRecord
from transition.rules.headroom import band_top_within_headroom
from transition.rules.periods import occupied_from
from transition.rules.states import MIGRATED, State
from transition.rules.tariff_names import band_in, residual_band
from transition.rules.tariff_timeline import would_be

__all__ = ["Estimate", "estimate_for", "in_plain_words"]

#: Each MPAN's tariff and MIC.
Footing = Mapping[str, tuple[str, Decimal | None]]


def estimate_for(case: Case, today: date, mic_kva: Decimal | None = None, since: date = date.min) -> Estimate | None:
    """For the whole site, at the case's MIC unless another is given. None without rates or sound readings.

    `case` is taken as it stands, saved or not. Both costs use the evidence period's readings and the
    rates for the day of the change, so that they differ only by the change (choice). No reading
    from before `since` is used.
    """
    return Estimator(case, today, since).at(mic_kva)


class Estimator:
    """Reads and measures a site once, however many MICs are priced."""

    def __init__(self, case: Case, today: date, since: date | None = date.min, prices: Prices | None = None) -> None:
        """A `since` of None is the day on which the present occupier came."""
        self._case, self._today, self._since, self.prices = case, today, since, prices or Prices()

    @cached_property
    def readings(self) -> SiteReadings:
        """Raises if they are damaged."""
        since = self._since or occupied_from(self.records.values())
        return site_readings(self._case, self._today, since, is_alone=len(self.records) == 1)

    @cached_property
    def records(self) -> dict[str, FactRecord]:
        """Of all the site's points."""
        return Statement.records_of(list(self._case.point.site.points.values_list("pk", flat=True)))

    @cached_property
    def site(self) -> "_Site | None":
        case = self._case
        if case.state not in MIGRATED or case.protected_until is None or not case.tariff:
            return None
        on = self._today if _is_over(case) else likely_date(case.effective_from, case.protected_until, self._today)
        book = self.prices.book(case.distributor_id)
        if (schedule := book.nearest(case.point.gsp_group, on)) is None:
            return None
        try:
            cases, first, last, points = self.readings
        except DamagedReadings:
            return None
        year = Year(points, first, last, schedule.week, case.distributor.policy.power_factor)
        is_read = any(series.half_hours for series in points.values())
        return _Site(cases, year, book, schedule, on, self.prices, self.records) if is_read else None

    def at(self, mic_kva: Decimal | None = None) -> Estimate | None:
        if (site := self.site) is None:
            return None
        case, (cases, first, last, points) = self._case, self.readings
        mic_kva = mic_kva or (case.mic_in_effect if _is_over(case) else case.mic_kva)
        now = site.cost({each.mpan: (each.tariff, each.mic_in_effect) for each in cases})
        after = now if _is_over(case) and mic_kva == case.mic_in_effect else site.cost(site.with_mic(mic_kva))
        if now is None or after is None:
            return None
        peaks = {use.first.replace(day=1): use.peak for use in site.year.months(list(points)) if use.peak}
        exceeded = [Excess(month, peak.shown) for month, peak in peaks.items() if mic_kva and peak.exceeds(mic_kva)]
        is_new = mic_kva not in (case.mic_in_effect, case.point.site.existing_mic_kva)
        lift = site.lift(max(peaks.values()), after) if is_new else None
        read = {mpan: series.half_hours for mpan, series in points.items()}
        days, unread = max(days_in(min(filter(None, read.values()))), 1), [mpan for mpan in read if not read[mpan]]
        return Estimate(list(points), site.on, site.schedule, first, last, days, unread, now, after, exceeded, lift)


def _is_over(case: Case) -> bool:
    """Whether no change is to come. A site told that it goes back to aggregated has one until its date."""
    if case.state == State.AGGREGATED:
        return case.mic_in_effect is None or case.effective_from is None
    return bool(case.state == State.SITE_SPECIFIC)


@dataclass
class _Site:
    cases: Sequence[Case]
    year: Year
    book: RateBook
    schedule: Schedule
    on: date
    prices: Prices
    records: Mapping[str, FactRecord]

    def __post_init__(self) -> None:
        self.limits, self.residual_rates = self.prices.limits, self.prices.residual_rates
        self.rule_parameters = self.cases[0].distributor.policy.rule_parameters(self.limits)

    def with_mic(self, mic_kva: Decimal | None) -> Footing:
        return {
            case.mpan: (
                would_be(self.records[case.mpan], self.on, mic_kva, case.annual_kwh, self.rule_parameters).name,
                mic_kva,
            )
            for case in self.cases
        }

    def cost(self, footing: Footing) -> Cost | None:
        """Points with a MIC are charged together (para 137), and the others each by itself."""
        sharing = [mpan for mpan, (_, mic_kva) in footing.items() if mic_kva is not None]
        accounts = [sharing] * bool(sharing) + [[mpan] for mpan in footing if mpan not in sharing]
        used, parts, residuals = {}, [], []
        for mpans in accounts:
            name, mic_kva = footing[mpans[0]]
            if (rates := self.book.rates(self.schedule, name)) is None:
                return None
            used[name] = rates
            fixed = Decimal(DAYS * fixed_charges(case for case in self.cases if case.mpan in mpans))
            parts.append((self.year.quantities(mpans, mic_kva)._replace(fixed=fixed), rates))
            if band := residual_band(name):
                residuals.append(self.residual_rates.get((charges.charging_year(self.on), band)))
        known = [rate for rate in residuals if rate]
        residual = charges.to_the_penny(sum((rate.pounds for rate in known), Decimal(0)) * DAYS)
        name, mic_kva = footing[accounts[0][0]]
        is_forecast = any(rate.forecast for rate in known)
        return Cost(
            used, mic_kva, band_in(name), charges.charge(parts), residual if all(residuals) else None, is_forecast
        )

    def lift(self, peak: Kva, after: Cost) -> Lift | None:
        if after.mic_kva is None or after.band is None:
            return None
        top = band_top_within_headroom(peak, after.mic_kva, self.cases[0].point.voltage, self.on, self.limits)
        if top is None or (lower := self.cost(self.with_mic(top))) is None:
            return None
        residual = None if after.residual is None or lower.residual is None else after.residual - lower.residual
        is_forecast = after.residual_is_forecast or lower.residual_is_forecast
        return Lift(top, lower.band, after.distribution.total - lower.distribution.total, residual, is_forecast)
