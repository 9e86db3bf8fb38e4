"""The days on which a point is de-energised, and so is not charged (paras 139 and 140, and DCP 440)."""

from datetime import date

import numpy as np
from numpy.typing import NDArray

from customers.readings.series import Series
from customers.readings.slots import day_of, first_slot
from customers.terms import Route
from transition.rules.facts import FactRecord, Kind

#: The first day of each period, and the day on which it was energised again.
Periods = list[tuple[date, date]]
_LONG_AGO, _FAR_AHEAD = date(1990, 1, 1), date(2100, 1, 1)
#: From this day, actual consumption ends the relief of a point that has migrated under MHHS.
DCP_440 = date(2027, 4, 1)


def de_energised(record: FactRecord) -> Periods:
    """A point is energised until a message says otherwise."""
    periods: Periods = []
    for on, is_energised in {fact.on: fact.value for fact in record.of(Kind.ENERGISED)}.items():
        is_open = bool(periods) and periods[-1][1] == date.max
        if is_energised and is_open:
            periods[-1] = periods[-1][0], on
        elif not (is_energised or is_open):
            periods.append((on, date.max))
    return periods


def uncharged(record: FactRecord, series: Series) -> Periods:
    """The de-energised periods, each cut short on the day from which DCP 440 charges it.

    `series` has the point's readings from `DCP_440` on.
    """
    return [(period[0], charged_from(record, period, series) or period[1]) for period in de_energised(record)]


def charged_from(record: FactRecord, period: tuple[date, date], series: Series) -> date | None:
    """The day of the first actual consumption in a de-energised period (DCP 440).

    Consumption before the rule began, or before the point migrated, starts no charge (choice).
    """
    migrations = [fact.on for fact in record.of(Kind.MIGRATION) if fact.on < period[1]]
    if not migrations or record.attributes(migrations[-1]).route != Route.MHHS:
        return None
    used = actual_use(series, (max(period[0], migrations[0], DCP_440), period[1]))
    return day_of(series.start + int(used[0])) if len(used) else None


def actual_use(series: Series, period: tuple[date, date]) -> NDArray[np.intp]:
    """The places of the half hours in a period that have an actual reading above nothing."""
    return np.flatnonzero(off_in(series, [period]) & (series.active > 0) & ~series.estimated[0])


def is_off(periods: Periods, day: date) -> bool:
    return any(first <= day < end for first, end in periods)


def off_in(series: Series, periods: Periods) -> NDArray[np.bool_]:
    """For each of its half hours, whether the point was de-energised."""
    off = np.zeros(series.stop - series.start, np.bool_)
    for period in periods:
        start, stop = (max(first_slot(min(max(on, _LONG_AGO), _FAR_AHEAD)) - series.start, 0) for on in period)
        off[start:stop] = True
    return off
