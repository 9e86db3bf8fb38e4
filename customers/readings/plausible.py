"""What cannot be half-hourly energy, whatever its headings say."""

from datetime import date

import numpy as np
from numpy.typing import NDArray

from customers.common.words import day as written
from customers.files.problems import KEPT, BadFile
from customers.readings.batch import Batch
from customers.readings.layouts.base import Layout
from customers.readings.layouts.vocabulary import CUMULATIVE
from customers.readings.series import MISSING, Channel, Series
from customers.readings.slots import day_of, slot_after

_LOOKED_AT = 2000
_SHORTEST_DAY = 46


def without_the_future(batch: Batch, layout: Layout, today: date) -> Batch:
    """Of placed readings. Zeros after today only fill out the month; anything else is a bad row."""
    # In summer, a day in UTC ends an hour after the clock's.
    future = batch.label >= slot_after(today) * 30 + 60
    if not future.any():
        return batch
    name, findings, faulty = layout.grid.name, layout.findings, future & (batch.wh != 0)
    rows, firsts = np.unique(batch.row[faulty], return_index=True)
    for row, label in zip(rows[:KEPT].tolist(), batch.label[faulty][firsts[:KEPT]].tolist(), strict=True):
        cause = f"{written(day_of(label // 30))} is in the future; mend the date or, if it is misread, use --date-order"
        findings.add(name, row, "", cause)
    findings.add_unlisted(len(rows[KEPT:]))
    if not len(rows):
        findings.note(f"{name}: zeros that are dated in the future are left out.")
    return batch[~future]


def refuse_if_not_consumption(series: Series, layout: Layout, row: int) -> None:
    """`series` has one entry for each of the layout's periods, and `row` is its first in the file."""
    looked_at = series.values[:, :_LOOKED_AT]
    # Most have no gap, and go down as well as up on every channel.
    falls = (looked_at[:, 1:] < looked_at[:, :-1]).sum(axis=1).tolist()
    is_whole = np.count_nonzero(looked_at == MISSING) == 0
    if is_whole and min(falls) > looked_at.shape[1] // _SHORTEST_DAY + 1:
        return
    for channel, values in enumerate(looked_at):
        present = np.flatnonzero(values != MISSING)
        if len(present) < 12:
            continue
        if (
            channel == Channel.ACTIVE_IMPORT
            and not layout.by_period
            and not (np.diff(present) * layout.step % 60).any()
        ):
            raise BadFile(layout.grid.name, "its readings are an hour or more apart; export half-hourly data")
        if shape := _running_total(values[present]):
            which = "values" if channel == Channel.ACTIVE_IMPORT else "reactive values"
            raise BadFile(layout.grid.name, f"from row {row} its {which} {shape}, so {CUMULATIVE}")


def _running_total(values: NDArray[np.int32]) -> str:
    """How they look like one. Empty if they do not."""
    steps = np.diff(values)
    falls = np.flatnonzero(steps < 0)
    if len(falls) > len(values) // _SHORTEST_DAY + 1:
        return ""
    rises = steps[steps > 0]
    mostly_rise = len(rises) > 0.75 * len(steps)
    is_a_register = mostly_rise and values[0] > 20 * rises.max() and (len(values) > 96 or values[0] > 500_000)
    # A rise of the same amount each time is a test pattern, or a load that is being ramped up.
    uneven = len(rises) >= 12 and np.ptp(rises) > 2
    if not len(falls):
        from_nothing = uneven and mostly_rise and len(values) >= 24 and values[0] <= rises.max()
        for_a_day = uneven and len(values) >= _SHORTEST_DAY
        return "only ever rise, as a running total does" if is_a_register or from_nothing or for_a_day else ""
    restarts = uneven and len(values) >= _SHORTEST_DAY and 4 * len(rises) > len(steps)
    if restarts and (values[falls + 1] <= np.maximum(2 * rises.max(), values[falls] // 10)).all():
        return "are a running total that starts again from nothing"
    return ""
