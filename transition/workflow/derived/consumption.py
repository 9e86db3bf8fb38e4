"""The best consumption known for a point, and the provisional band that it gives where the register gives none."""

from datetime import date
from functools import cache

from customers.common.words import UK, number
from customers.readings.slots import month_slots
from customers.readings.store import sound_blocks_of
from transition.models import Case
from transition.rules.bands import Basis, Group, Month, annual_consumption, band
from transition.rules.clock import last_day_of_period
from transition.rules.facts import FactSource, Kind
from transition.rules.tariff_timeline import band_source
from transition.rules.tariffs import is_banded_by_consumption
from transition.workflow.site_cases import SiteCases


def estimate_band(site_cases: SiteCases, case: Case, migrated_on: date) -> None:
    """A provisional band is corrected from the migration, at most once a month, until it is decided (choice)."""
    estimate_consumption(site_cases, case)
    record, kwh = site_cases.facts(case), case.annual_kwh
    held = band_source(record, migrated_on, migrated_on, site_cases.rule_parameters)
    if kwh is None or case.band_basis == Basis.ESTIMATE or (held and held.kind is not Kind.PROVISIONAL_KWH):
        return
    if held:
        is_settled = case.first_assessed_on or record.of(Kind.BAND_ECHO)
        is_recent = held.dated and site_cases.today <= last_day_of_period(held.at.astimezone(UK).date(), months=1)
        if (
            is_settled
            or is_recent
            or _bands(site_cases, held.value, migrated_on) == _bands(site_cases, kwh, migrated_on)
        ):
            return
    # The figure that it starts with is not a correction, so it does not use up the month.
    corrects = bool(case.tariff)
    why = f"{number(kwh)} kWh a year, from {Basis(case.band_basis).meaning}."
    site_cases.add_facts(case, FactSource.PART4, {Kind.PROVISIONAL_KWH: (kwh, migrated_on)}, dated=corrects, reason=why)


def estimate_consumption(site_cases: SiteCases, case: Case) -> None:
    """What an assessment would band it by."""
    point, record = case.point, site_cases.facts(case)
    stated = band_source(record, case.migrated_on or site_cases.today, site_cases.today, site_cases.rule_parameters)
    if not is_banded_by_consumption(point):
        case.annual_kwh, case.band_basis = None, ""
    elif stated and stated.kind is Kind.BAND:
        case.annual_kwh, case.band_basis = None, Basis.REGISTER_BAND
    elif stated and stated.kind is Kind.FORECAST_KWH:
        case.annual_kwh, case.band_basis = stated.value, Basis.ESTIMATE
    else:
        months = _months(site_cases, case)
        has_own = point.annual_kwh is not None or any(month.half_hours for month in months)
        mean = None if has_own else site_cases.work.operation.group_mean(case.distributor_id)
        case.annual_kwh, case.band_basis = annual_consumption(months, point.annual_kwh, mean)


def _months(site_cases: SiteCases, case: Case) -> list[Month]:
    segments, totals = site_cases.work.segments[case.mpan], dict[int, tuple[int, int]]()
    if segments is None:
        totals = {b.month.toordinal(): (b.wh, b.half_hours) for b in sound_blocks_of([case.mpan])[case.mpan]}
    for each in segments or ():
        wh, half_hours = totals.get(each.month, (0, 0))
        totals[each.month] = wh + each.wh, half_hours + each.half_hours
    return [Month(wh, half_hours, half_hours == _half_hours_in(month)) for month, (wh, half_hours) in totals.items()]


@cache
def _half_hours_in(month: int) -> int:
    start, stop = month_slots(date.fromordinal(month))
    return stop - start


def _bands(site_cases: SiteCases, kwh: int, since: date) -> list[int | None]:
    limits = site_cases.rule_parameters.limits
    return [band(Group.LV_NO_MIC, kwh, max(each.starts_on, since), limits) for each in limits]
