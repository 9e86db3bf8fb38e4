"""A site's demand day by day and half hour by half hour, for charts and tables."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from customers.common.words import UK
from customers.files.export import Row
from customers.readings.kva import Demand
from customers.readings.series import MISSING
from customers.readings.slots import day_of, first_slot, slot_after, start_of
from transition.workflow.derived.figures import Figures

READING_HEADINGS = (
    "MPAN",
    "Period start",
    "Active import kWh",
    "Reactive import kVArh",
    "Reactive export kVArh",
    "Quality",
)


@dataclass(frozen=True)
class HalfHour:
    slot: int
    #: None where there is no reading.
    kva: Decimal | None
    kwh: Decimal
    kvarh: Decimal | None
    estimated: bool

    @property
    def at(self) -> datetime:
        return start_of(self.slot)


class Profile:
    """The evidence period, as far as yesterday, and past its end with `to_today`. It has nothing before `since`."""

    def __init__(
        self, figures: Figures, power_factor: Decimal, today: date, since: date = date.min, to_today: bool = False
    ) -> None:
        self.first_day = max(figures.evidence.first_day, since)
        self.last_day = max(
            self.first_day, min(date.max if to_today else figures.evidence.last_day, today - timedelta(1))
        )
        self._start, stop = first_slot(self.first_day), slot_after(self.last_day)
        self._series = {mpan: point.series.between(self._start, stop) for mpan, point in figures.readings.items()}
        self._demand = demand = Demand(list(self._series.values()), power_factor)
        self._estimated = np.logical_or.reduce([series.estimated.any(axis=0) for series in self._series.values()])
        # Floats only put half hours in order. Each figure that is shown is worked out exactly.
        size = np.hypot(demand.active_wh, demand.reactive_varh) / np.where(demand.assumed, float(power_factor), 1)
        self._size = np.where(demand.has_reading, size, -1)

    def daily_peaks(self) -> list[tuple[date, HalfHour]]:
        days = [self.first_day + timedelta(n) for n in range((self.last_day - self.first_day).days + 1)]
        edges = [first_slot(day) - self._start for day in days] + [len(self._size)]
        peaks = self._half_hours([a + int(self._size[a:b].argmax()) for a, b in pairwise(edges)])
        return list(zip(days, peaks, strict=True))

    def highest(self, count: int = 10) -> list[HalfHour]:
        # Only those that can be among the highest are sorted.
        least = max(np.partition(self._size, -min(count, len(self._size)))[-min(count, len(self._size))], 0)
        among = np.flatnonzero(self._size >= least)
        return self._half_hours(among[np.argsort(-self._size[among], kind="stable")[:count]])

    def by_duration(self, count: int = 200) -> list[HalfHour]:
        """The highest half hour in each of so many equal shares of those read, highest first."""
        ranked = np.argsort(-self._size, kind="stable")[: np.count_nonzero(self._size >= 0)]
        return self._half_hours(ranked[np.arange(count) * len(ranked) // count])

    def at(self, slots: Iterable[int]) -> list[HalfHour]:
        return self._half_hours([slot - self._start for slot in slots if slot - self._start < len(self._size)])

    def peak_day(self) -> list[HalfHour]:
        day = day_of(self._start + int(self._size.argmax()))
        return self._half_hours(range(first_slot(day) - self._start, slot_after(day) - self._start))

    def readings(self) -> Iterator[Row]:
        for mpan, series in self._series.items():
            for index in np.flatnonzero(series.active != MISSING).tolist():
                values = [None if wh == MISSING else wh / 1000 for wh in series.values[:, index].tolist()]
                start = start_of(self._start + index).astimezone(UK).isoformat(timespec="minutes")
                yield dict(
                    zip(
                        READING_HEADINGS,
                        [mpan, start, *values, "E" if series.estimated[0, index] else "A"],
                        strict=True,
                    )
                )

    def _half_hours(self, chosen: ArrayLike) -> list[HalfHour]:
        demand, indexes = self._demand, np.asarray(chosen, np.intp)
        columns = demand.has_reading, demand.active_wh, demand.assumed, demand.reactive_varh, self._estimated
        rows = zip(
            indexes.tolist(), demand.shown_at(indexes), *(each[indexes].tolist() for each in columns), strict=True
        )
        return [
            HalfHour(
                self._start + index,
                kva if is_read else None,
                Decimal(wh).scaleb(-3),
                None if is_assumed else Decimal(varh).scaleb(-3),
                is_estimated,
            )
            for index, kva, is_read, wh, is_assumed, varh, is_estimated in rows
        ]
