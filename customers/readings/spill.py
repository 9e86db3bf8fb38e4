"""A table's readings regrouped by point, in bounded memory whatever order its rows were in."""

from collections.abc import Iterator
from dataclasses import fields
from itertools import pairwise
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from customers.readings.batch import Batch

#: How many readings stay in memory, at 18 bytes each, before the rest go to disk.
IN_MEMORY = 6_000_000
#: About how many readings are handed on at a time.
GROUP = 400_000


class _Run:
    """One batch, sorted by point and otherwise in the file's order."""

    def __init__(self, batch: Batch, point: NDArray[np.int32], file: IO[bytes] | None) -> None:
        if (point[1:] < point[:-1]).any():
            # NumPy sorts 16-bit keys in linear time.
            order = np.argsort(point.astype(np.uint16) if point.max() < 2**16 else point, kind="stable")
            batch, point = batch[order], point[order]
        self.edges = np.concatenate([[0], np.flatnonzero(point[1:] != point[:-1]) + 1, [len(point)]]).astype(np.int32)
        self.points = point[self.edges[:-1]]
        self._held: Batch | IO[bytes] = file or batch
        self._places: list[tuple[int, np.dtype[Any]]] = []
        for array in (getattr(batch, field.name) for field in fields(batch)) if file else ():
            assert file
            self._places.append((file.tell(), array.dtype))
            file.write(np.ascontiguousarray(array).data)

    def part(self, first_point: int, stop_point: int) -> Batch | None:
        start, stop = self.edges[self.points.searchsorted([first_point, stop_point])].tolist()
        if start == stop:
            return None
        if isinstance(self._held, Batch):
            return self._held[start:stop]
        arrays = []
        for offset, dtype in self._places:
            self._held.seek(offset + start * dtype.itemsize)
            arrays.append(np.frombuffer(self._held.read((stop - start) * dtype.itemsize), dtype))
        return Batch(*arrays)


class Spill:
    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._runs: list[_Run] = []
        self.readings = 0

    def add(self, batch: Batch, point_of_meter: NDArray[np.int32]) -> None:
        if len(batch):
            self.readings += len(batch)
            self._runs.append(
                _Run(batch, point_of_meter.take(batch.meter), self._file if self.readings > IN_MEMORY else None)
            )

    def groups(self) -> Iterator[Batch]:
        """Batches that each hold all the readings of some points."""
        counts = np.zeros(max(int(run.points[-1]) for run in self._runs) + 1, np.int64)
        for run in self._runs:
            counts[run.points] += np.diff(run.edges)
        cuts = np.flatnonzero(np.diff(counts.cumsum() // GROUP)) + 1
        for first, stop in pairwise([0, *cuts.tolist(), len(counts)]):
            if parts := [part for run in self._runs if (part := run.part(first, stop))]:
                yield Batch.joined(parts)
