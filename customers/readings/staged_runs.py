"""One point's new readings, in the form in which they wait to be merged.

A long run is packed into months. A few days are kept as they are, as packing them would cost more than all else that
is done to them.
"""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache

import numpy as np

from customers.readings.months import Month, merged, months_of
from customers.readings.series import MISSING, Channel, Series
from customers.readings.slots import PER_DAY, month_slots, months_between

StagedRun = list[Month] | tuple[int, bytes, bytes]
_FEW_DAYS = 8 * PER_DAY
_months_between = lru_cache(64)(months_between)


def stage(series: Series) -> StagedRun:
    if not 0 < series.stop - series.start <= _FEW_DAYS:
        return months_of(series)
    return series.start, series.values.astype(np.int32, copy=False).tobytes(), series.estimated.tobytes()


def months_in(runs: Sequence[StagedRun]) -> list[Month]:
    """Later runs revise earlier ones."""
    return merged(month for run in runs for month in (run if isinstance(run, list) else months_of(_series(*run))))


def parts_in(runs: Sequence[StagedRun]) -> Sequence[Month | tuple[date, Series]]:
    """As `months_in`, but a few days that came alone are only divided among their months."""
    if len(runs) > 1 or isinstance(runs[0], list):
        return months_in(runs)
    series, found = _series(*runs[0]), []
    for month in _months_between(series.start, series.stop):
        start, stop = month_slots(month)
        part = series.between(max(start, series.start), min(stop, series.stop))
        if np.count_nonzero(part.values != MISSING):
            found.append((month, part))
    return found


def _series(start: int, values: bytes, estimated: bytes) -> Series:
    wh = np.frombuffer(values, np.int32).reshape(len(Channel), -1)
    return Series(start, wh, np.frombuffer(estimated, np.bool_).reshape(wh.shape))
