"""The days on which a point is de-energised, and so is not charged (paras 139 and 140)."""

from datetime import date

import numpy as np
from numpy.typing import NDArray

from customers.readings.series import Series
from customers.readings.slots import first_slot
from transition.rules.facts import FactRecord, Kind

#: The first day of each period, and the day on which it was energised again.
Periods = list[tuple[date, date]]
_LONG_AGO, _FAR_AHEAD = date(1990, 1, 1), date(2100, 1, 1)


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


def is_off(periods: Periods, day: date) -> bool:
    return any(first <= day < end for first, end in periods)


def off_in(series: Series, periods: Periods) -> NDArray[np.bool_]:
    """For each of its half hours, whether the point was de-energised."""
    off = np.zeros(series.stop - series.start, np.bool_)
    for period in periods:
        start, stop = (max(first_slot(min(max(on, _LONG_AGO), _FAR_AHEAD)) - series.start, 0) for on in period)
        off[start:stop] = True
    return off
