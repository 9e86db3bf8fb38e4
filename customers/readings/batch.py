"""Readings as a file gave them, before their times are settled."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

#: A period's label is its day number times this, plus its place in the day from 0. It is a power of two.
PERIOD_SPAN = 128
MINUTES_A_DAY = 1440


@dataclass
class Batch:
    """Parallel arrays, with an entry for each reading, in the file's order."""

    #: An index into the table's `Meters`.
    meter: NDArray[np.int32]
    #: Minutes since 1970 as written, or a period (see PERIOD_SPAN).
    label: NDArray[np.int32]
    channel: NDArray[np.int8]
    wh: NDArray[np.int32]
    estimated: NDArray[np.bool_]
    row: NDArray[np.int32]

    def __len__(self) -> int:
        return len(self.label)

    def __getitem__(self, which: NDArray[Any] | slice) -> "Batch":
        return Batch(*[array[which] for array in vars(self).values()])

    def where(self, keep: NDArray[np.bool_]) -> "Batch":
        return self if keep.all() else self[keep]

    @classmethod
    def joined(cls, batches: Sequence["Batch"]) -> "Batch":
        if len(batches) == 1:
            return batches[0]
        return cls(*(np.concatenate([getattr(b, field.name) for b in batches]) for field in fields(cls)))
