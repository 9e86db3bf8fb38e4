"""A point's readings as packed calendar months, which is how they are stored."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from customers.readings.codec import pack, unpack
from customers.readings.series import MISSING, Series
from customers.readings.slots import first_slot, month_slots, months_between


class Month(NamedTuple):
    """The fields of a `ReadingBlock` that follow from its readings."""

    month: date
    half_hours: int
    actual_half_hours: int
    wh: int
    peak_wh: int
    data: bytes

    @classmethod
    def of(cls, month: date, series: Series) -> "Month":
        peak = max(int(series.active.max()), 0)
        return cls(month, series.half_hours, series.actual_half_hours, series.wh, peak, pack(series))

    @property
    def series(self) -> Series:
        return unpack(self.data, first_slot(self.month))


def months_of(series: Series) -> list[Month]:
    """Those that hold a reading."""
    parts = ((month, series.between(*month_slots(month))) for month in months_between(series.start, series.stop))
    return [Month.of(month, part) for month, part in parts if part.values.max() != MISSING]


def merged(months: Iterable[Month]) -> list[Month]:
    """One of each month, oldest first. Where a month is given again, the later revises the earlier."""
    found: dict[date, Month] = {}
    for new in months:
        old = found.get(new.month)
        found[new.month] = Month.of(new.month, old.series.revised_by(new.series)) if old else new
    return [found[month] for month in sorted(found)]
