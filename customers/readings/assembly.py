"""From placed readings to a series for each point."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from customers.common.words import quoted
from customers.files.problems import BadFile
from customers.readings.batch import Batch
from customers.readings.layouts.base import Layout
from customers.readings.options import Meaning, column_option
from customers.readings.plausible import refuse_if_not_consumption
from customers.readings.series import MISSING, MOST_WH, Channel, Series


def assemble(batch: Batch, layout: Layout) -> Iterator[tuple[str, Series]]:
    """Each point's series. Where one MPAN has several meters, their readings are added."""
    if (batch.meter[1:] < batch.meter[:-1]).any():
        narrow = batch.meter.astype(np.uint16) if batch.meter.max() < 2**16 else batch.meter
        batch = batch[np.argsort(narrow, kind="stable")]
    edges = [0, *(np.flatnonzero(batch.meter[1:] != batch.meter[:-1]) + 1).tolist(), len(batch)] if len(batch) else []
    mpans = layout.meters.mpans
    spans: dict[str, list[slice]] = {}
    for first, last in pairwise(edges):
        spans.setdefault(mpans[batch.meter[first]], []).append(slice(first, last))
    for mpan, meters in spans.items():
        parts = [_series(batch[meter], layout) for meter in meters]
        if len(parts) > 1 and (name := layout.names_a_check_meter):
            cause = (
                f"{quoted(name)} names a check meter, and adding the meters of {mpan} would count its readings twice"
            )
            ignore = column_option(name, Meaning.IGNORE)
            raise BadFile(layout.place, f"{cause}; remove its rows or, to add them all, use {ignore}")
        if len(parts) > 1:
            layout.findings.note(f"{layout.grid.name}: {mpan} has {len(parts)} meters, whose readings are added.")
        series = parts[0] if len(parts) == 1 else _added(parts)
        if (highest := series.values.max()) > MOST_WH:
            raise BadFile(layout.grid.name, f"the readings of {mpan} add up to a meter fault of over 10,000 kWh")
        if highest != MISSING:
            yield mpan, series


def _series(batch: Batch, layout: Layout) -> Series:
    in_a_half_hour = 30 // layout.step
    start, stop = int(batch.label.min()) // 30, int(batch.label.max()) // 30 + 1
    series = Series.empty(start * in_a_half_hour, stop * in_a_half_hour)
    place = batch.channel.astype(np.intp) * series.values.shape[1] + (batch.label // layout.step - series.start)
    values, estimated = series.values.reshape(-1), series.estimated.reshape(-1)
    # Of two readings for one place the later is kept, so actuals are written after estimates.
    values[place] = batch.wh
    if np.count_nonzero(batch.estimated):
        actual = ~batch.estimated
        estimated[place] = True
        values[place[actual]], estimated[place[actual]] = batch.wh[actual], False
    if np.count_nonzero(values != MISSING) < len(batch):
        _check_repeats(batch, place, (values[place] != batch.wh) & (estimated[place] == batch.estimated), layout)
    refuse_if_not_consumption(series, layout, int(batch.row[0]))
    if in_a_half_hour == 1:
        return series
    shape = (len(Channel), -1, in_a_half_hour)
    present = (values != MISSING).reshape(shape)
    whole = present.all(axis=2)
    if (present.any(axis=2) & ~whole).any():
        layout.findings.note(f"{layout.grid.name}: half hours that lack one of their shorter periods are left out.")
    summed = np.where(whole, values.reshape(shape).sum(axis=2), MISSING).astype(np.int32)
    return Series(start, summed, estimated.reshape(shape).any(axis=2) & whole)


def _check_repeats(batch: Batch, place: NDArray[np.intp], replaced: NDArray[np.bool_], layout: Layout) -> None:
    """Two values for one half hour are a revision, unless the table shows them to be different things."""
    if not replaced.any():
        return
    first, count = int(replaced.argmax()), int(np.count_nonzero(replaced))
    rival = np.flatnonzero((place == place[first]) & (batch.wh != batch.wh[first]))[-1]
    rows = int(batch.row[first]), int(batch.row[rival])
    if not layout.revised:
        layout.check_revision(*rows)
    if count >= 12 and 8 * count > len(batch):
        layout.check_titles(*rows)
    layout.revised += count


def _added(parts: list[Series]) -> Series:
    start, stop = min(part.start for part in parts), max(part.stop for part in parts)
    aligned = [part.between(start, stop) for part in parts]
    values = np.stack([part.values for part in aligned])
    total = np.where((values != MISSING).any(axis=0), np.maximum(values, 0).sum(axis=0), MISSING)
    return Series(start, total.astype(np.int32), np.logical_or.reduce([part.estimated for part in aligned]))
