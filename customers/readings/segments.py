"""What a recommendation needs of a run of one point's readings. It is kept beside each month that is stored.

A demand is held as Wh squared plus VArh squared. Those that rest on the assumed power factor are kept apart from
those that are measured, so that a segment holds good whatever factor a distributor chooses.
"""

from collections.abc import Collection, Sequence
from datetime import date
from itertools import pairwise
from struct import Struct
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from customers.readings.series import MISSING, Series

#: The bits of a top's marks.
ESTIMATED, WITHDRAWN = 1, 2
NONE = -1
_LAYOUT = Struct("<4i3H2q" + "qiBq" * 2)


class Segment(NamedTuple):
    #: The ordinal of its month's first day.
    month: int
    #: The slots that hold a reading on any channel run from `start` up to `stop`.
    start: int
    stop: int
    last_active: int
    half_hours: int
    actual_half_hours: int
    actual_zeros: int
    wh: int
    #: The highest demand with estimates dropped, and missing reactive values taken as 0.
    top_on_actuals: int
    #: The highest measured demand, its earliest slot, that slot's marks, and the highest in any other half hour.
    measured: int
    measured_at: int
    measured_marks: int
    measured_next: int
    #: The same, of the half hours with no reactive value.
    assumed: int
    assumed_at: int
    assumed_marks: int
    assumed_next: int


_NO_TOP = (NONE, 0, 0, NONE)


def segments_of(month: date, series: Series, withdrawn: Collection[int], cuts: Sequence[int]) -> list[Segment]:
    """`series` lies within the month. No segment runs across a slot in `cuts`."""
    start, stop = series.start, series.stop
    inside = sorted({cut for cut in cuts if start < cut < stop})
    parts = [series.between(*span) for span in pairwise([start, *inside, stop])] if inside else [series]
    return [segment for part in parts if (segment := _segment(month, part, withdrawn))]


def joined(parts: Sequence[Segment]) -> Segment:
    """Of one or more, in order of time."""
    month, start, stop, last, half_hours, actual, zeros, wh, on_actuals, *tops = zip(*parts, strict=True)
    counts = sum(half_hours), sum(actual), sum(zeros), sum(wh), max(on_actuals)
    return Segment._make((month[0], start[0], stop[-1], max(last), *counts, *_best(*tops[:4]), *_best(*tops[4:])))


def extended(held: Sequence[Segment], later: Sequence[Segment], cuts: Sequence[int]) -> list[Segment]:
    """A month's segments, once later readings have been added. Those with no cut between them are joined."""
    runs: list[list[Segment]] = []
    for each in (*held, *later):
        if not runs or any(runs[-1][-1].stop <= cut <= each.start for cut in cuts):
            runs.append([])
        runs[-1].append(each)
    return list(map(joined, runs))


def as_bytes(segments: Sequence[Segment]) -> bytes:
    return b"".join(_LAYOUT.pack(*segment) for segment in segments)


def from_bytes(data: bytes | memoryview) -> list[Segment]:
    new = tuple.__new__
    return [new(Segment, values) for values in _LAYOUT.iter_unpack(data)]


def _best(tops: Sequence[int], slots: Sequence[int], marks: Sequence[int], nexts: Sequence[int]) -> tuple[int, ...]:
    n = tops.index(max(tops))
    return tops[n], slots[n], marks[n], max(nexts[n], *tops[:n], *tops[n + 1 :], NONE)


def _segment(month: date, series: Series, withdrawn: Collection[int]) -> Segment | None:
    """It follows `Demand`, for one point. Most runs have no gap and no estimate, which spares most of the work."""
    values, start = series.values.astype(np.int64), series.start
    active, reactive = values[0], np.maximum(values[1], values[2])
    first, stop, last, half_hours = 0, len(active), len(active) - 1, len(active)
    is_measured = reactive > 0
    is_plain = np.count_nonzero(is_measured & (active > 0)) == half_hours
    if is_plain:
        squares = active * active + reactive * reactive
        tops = (*_top(squares, series, withdrawn), *_NO_TOP)
    else:
        is_read = active != MISSING
        read, filled = is_read.nonzero()[0], (is_read | (reactive != MISSING)).nonzero()[0]
        if not len(filled):
            return None
        first, stop, half_hours = int(filled[0]), int(filled[-1]) + 1, len(read)
        last = int(read[-1]) if half_hours else NONE - start
        is_measured |= (reactive == 0) & (active > 0)
        squares = _squares(active, reactive)
        kinds = is_read & is_measured, is_read & ~is_measured
        tops = tuple(value for kind in kinds for value in _top(np.where(kind, squares, NONE), series, withdrawn))
    actual, zeros = half_hours, 0 if is_plain else int(np.count_nonzero(active == 0))
    on_actuals = max(tops[0], tops[4], 0)
    if np.count_nonzero(series.estimated):
        known = np.where(series.estimated, MISSING, values)
        actual, zeros = int(np.count_nonzero(known[0] != MISSING)), int(np.count_nonzero(known[0] == 0))
        on_actuals = int(_squares(known[0], np.maximum(known[1], known[2])).max())
    wh = int(active.sum()) + len(active) - half_hours  # Each that is missing counted as -1.
    counts = half_hours, actual, zeros, wh, on_actuals
    return Segment._make((month.toordinal(), start + first, start + stop, start + last, *counts, *tops))


def _squares(active: NDArray[np.int64], reactive: NDArray[np.int64]) -> NDArray[np.int64]:
    """Reactive energy counts only with active import (para 158)."""
    counted = np.maximum(reactive, 0)
    return np.where(active > 0, active * active + counted * counted, 0)


def _top(squares: NDArray[np.int64], series: Series, withdrawn: Collection[int]) -> tuple[int, ...]:
    """It spoils `squares`."""
    n = int(squares.argmax())
    if (top := int(squares[n])) == NONE:
        return _NO_TOP
    squares[n], channels = NONE, zip(series.estimated[:, n].tolist(), series.values[:, n].tolist(), strict=True)
    marks = ESTIMATED * any(is_estimate and wh > 0 for is_estimate, wh in channels)
    return top, series.start + n, marks | WITHDRAWN * (series.start + n in withdrawn), int(squares[squares.argmax()])
