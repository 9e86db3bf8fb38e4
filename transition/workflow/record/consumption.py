"""The best consumption known for a point, and the provisional band that it gives where the register gives none."""

from datetime import date
from functools import cache

from customers.common.words import UK, number
from customers.readings.slots import month_slots
from customers.readings.store import blocks_of
from transition.models import Case
from transition.rules.bands import Basis, Group, Month, annual_consumption, band
from transition.rules.clock import last_day_of_period
from transition.rules.facts import Kind, Source
from transition.rules.tariffs import is_banded_by_consumption
from transition.rules.timeline import band_source
from transition.workflow.dossier import Dossier


def weigh(dossier: Dossier, case: Case, migrated_on: date) -> None:
    """A provisional band is corrected from the migration, at most once a month, until it is decided (choice)."""
    weigh_consumption(dossier, case)
    record, kwh = dossier.facts(case), case.annual_kwh
    held = band_source(record, migrated_on, migrated_on, dossier.regime)
    if kwh is None or case.band_basis == Basis.ESTIMATE or (held and held.kind is not Kind.PROVISIONAL_KWH):
        return
    if held:
        is_settled = case.first_assessed_on or record.of(Kind.BAND_ECHO)
        is_recent = held.dated and dossier.today <= last_day_of_period(held.at.astimezone(UK).date(), months=1)
        if is_settled or is_recent or _bands(dossier, held.value, migrated_on) == _bands(dossier, kwh, migrated_on):
            return
    # The figure that it starts with is not a correction, so it does not use up the month.
    corrects = bool(case.tariff)
    why = f"{number(kwh)} kWh a year, from {Basis(case.band_basis).meaning}."
    dossier.learn(case, Source.PART4, {Kind.PROVISIONAL_KWH: (kwh, migrated_on)}, dated=corrects, reason=why)


def weigh_consumption(dossier: Dossier, case: Case) -> None:
    """What an assessment would band it by."""
    point, record = case.point, dossier.facts(case)
    stated = band_source(record, case.migrated_on or dossier.today, dossier.today, dossier.regime)
    if not is_banded_by_consumption(point):
        case.annual_kwh, case.band_basis = None, ""
    elif stated and stated.kind is Kind.BAND:
        case.annual_kwh, case.band_basis = None, Basis.REGISTER_BAND
    elif stated and stated.kind is Kind.FORECAST_KWH:
        case.annual_kwh, case.band_basis = stated.value, Basis.ESTIMATE
    else:
        months = _months(dossier, case)
        has_own = point.annual_kwh is not None or any(month.half_hours for month in months)
        mean = None if has_own else dossier.desk.run.group_mean(case.distributor_id)
        case.annual_kwh, case.band_basis = annual_consumption(months, point.annual_kwh, mean)


def _months(dossier: Dossier, case: Case) -> list[Month]:
    stretches, totals = dossier.desk.stretches[case.mpan], dict[int, tuple[int, int]]()
    if stretches is None:
        totals = {b.month.toordinal(): (b.wh, b.half_hours) for b in blocks_of([case.mpan])[case.mpan]}
    for each in stretches or ():
        wh, half_hours = totals.get(each.month, (0, 0))
        totals[each.month] = wh + each.wh, half_hours + each.half_hours
    return [Month(wh, half_hours, half_hours == _half_hours_in(month)) for month, (wh, half_hours) in totals.items()]


@cache
def _half_hours_in(month: int) -> int:
    start, stop = month_slots(date.fromordinal(month))
    return stop - start


def _bands(dossier: Dossier, kwh: int, since: date) -> list[int | None]:
    limits = dossier.regime.limits
    return [band(Group.LV_NO_MIC, kwh, max(each.starts_on, since), limits) for each in limits]
