"""A run of half-hourly readings for one point, held as arrays."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

MISSING = -1
#: More than this in a half hour is a meter's error code, not consumption.
MOST_WH = 10_000_000


class Channel(IntEnum):
    ACTIVE_IMPORT = 0
    REACTIVE_IMPORT = 1
    REACTIVE_EXPORT = 2


@dataclass
class Series:
    #: The slot of the first half hour.
    start: int
    #: Wh or VArh, with a row for each channel and MISSING where there is no reading.
    values: NDArray[np.int32]
    estimated: NDArray[np.bool_]

    @classmethod
    def empty(cls, start: int, stop: int) -> "Series":
        shape = (len(Channel), max(stop - start, 0))
        return cls(start, np.full(shape, MISSING, np.int32), np.zeros(shape, np.bool_))

    @property
    def stop(self) -> int:
        return self.start + int(self.values.shape[1])

    @property
    def active(self) -> NDArray[np.int32]:
        row: NDArray[np.int32] = self.values[Channel.ACTIVE_IMPORT]
        return row

    @property
    def half_hours(self) -> int:
        """How many have an active reading."""
        return int(np.count_nonzero(self.active != MISSING))

    @property
    def actual_half_hours(self) -> int:
        return int(np.count_nonzero((self.active != MISSING) & ~self.estimated[Channel.ACTIVE_IMPORT]))

    @property
    def wh(self) -> int:
        return int(np.maximum(self.active, 0).sum(dtype=np.int64))

    def between(self, start: int, stop: int) -> "Series":
        """Exactly these slots. It shares this series' arrays unless it has to be padded."""
        if self.start <= start <= stop <= self.stop:
            part = slice(start - self.start, stop - self.start)
            return Series(start, self.values[:, part], self.estimated[:, part])
        padded = Series.empty(start, stop)
        padded.paste(self)
        return padded

    def paste(self, other: "Series") -> None:
        """Overwrite the half hours that the two have in common."""
        start, stop = max(self.start, other.start), min(self.stop, other.stop)
        if start < stop:
            mine, theirs = self.between(start, stop), other.between(start, stop)
            mine.values[:], mine.estimated[:] = theirs.values, theirs.estimated

    def revised_by(self, later: "Series") -> "Series":
        """A later reading replaces an earlier one, but an estimate never replaces an actual (choice)."""
        start, stop = min(self.start, later.start), max(self.stop, later.stop)
        old, new = self.between(start, stop), later.between(start, stop)
        old_is_actual = (old.values != MISSING) & ~old.estimated
        take = (new.values != MISSING) & ~(new.estimated & old_is_actual)
        return Series(start, np.where(take, new.values, old.values), np.where(take, new.estimated, old.estimated))

    def same_as(self, other: "Series") -> bool:
        return (
            self.start == other.start
            and np.array_equal(self.values, other.values)
            and np.array_equal(self.estimated, other.estimated)
        )

    def actuals_only(self) -> "Series":
        """Estimates dropped, and missing values taken as 0."""
        values = np.where(self.estimated, 0, np.maximum(self.values, 0)).astype(np.int32)
        return Series(self.start, values, np.zeros_like(self.estimated))
