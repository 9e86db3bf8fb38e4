"""The two days a year on which UK clock time and UTC part and meet, and what a file shows on them."""

from datetime import date, timedelta
from functools import cache

import numpy as np
import polars as pl
from numpy.typing import NDArray

from customers.files.dates import EARLIEST, LATEST
from customers.readings.batch import MINUTES_A_DAY, PERIOD_SPAN, Batch
from customers.readings.options import TimeBasis
from customers.readings.slots import PER_DAY, day_number, first_slot

SPRING, AUTUMN = -1, 1


@cache
def changes() -> NDArray[np.int8]:
    """By day number: the hours that the clock day gains, so SPRING, AUTUMN or 0."""
    gained = np.zeros(day_number(LATEST) + 3, np.int8)
    for year in range(EARLIEST.year, LATEST.year + 1):
        for month in (3, 10):
            last = date(year, month, 31)
            sunday = last - timedelta((last.weekday() + 1) % 7)
            for day in (sunday - timedelta(7), sunday):
                gained[day_number(day)] = (first_slot(day + timedelta(1)) - first_slot(day) - PER_DAY) // 2
    return gained


def is_change_day(day: NDArray[np.int32]) -> NDArray[np.bool_]:
    changing: NDArray[np.bool_] = changes().take(day) != 0
    return changing


@cache
def minutes_ahead() -> NDArray[np.int32]:
    """By day number: how far the clock is ahead of UTC as the day begins."""
    return np.asarray(np.concatenate([[0], -changes().cumsum()[:-1]]) * 60, np.int32)


def day_numbers(label: NDArray[np.int32], by_period: bool) -> NDArray[np.int32]:
    return label // (PERIOD_SPAN if by_period else MINUTES_A_DAY)


def as_table(batch: Batch, by_period: bool, step: int) -> pl.DataFrame:
    """Readings on change days, with each one's minutes into its day."""
    day = day_numbers(batch.label, by_period)
    minute = batch.label % PERIOD_SPAN * step if by_period else batch.label % MINUTES_A_DAY
    columns = {"meter": batch.meter, "channel": batch.channel, "wh": batch.wh, "row": batch.row}
    return pl.DataFrame({**columns, "day": day, "minute": minute, "change": changes()[day]})


SERIES_DAY = ("meter", "channel", "day")


def evidence(readings: pl.DataFrame, by_period: bool, step: int) -> dict[TimeBasis, int]:
    """How many meter-days show each basis. `readings` is from `as_table`."""
    minute, spring = pl.col("minute"), pl.col("change").first() == SPRING

    def has(first: int, last: int) -> pl.Expr:
        return minute.filter(minute.is_between(first, last)).n_unique()

    hour = 60 // step
    if by_period:
        before, skipped, middle = has(0, 59) == hour, has(60, 119), has(120, 1379) == 21 * hour
        last_hour, extra = has(1380, 1439), has(1440, 1499)
        short = before & middle & (skipped + last_hour == hour) & (skipped * last_hour == 0)
        clock = pl.when(spring).then(short).otherwise(extra > 0)
        utc = (has(0, 1439) == 24 * hour) & (extra == 0)
    else:
        around = (has(30, 30) == 1) & (has(150, 150) == 1)
        twice = (minute == 90).sum() > pl.max_horizontal((minute == 30).sum(), (minute == 150).sum())
        gap = (has(90, 90) == 0) & (has(60, 120) == 1)
        clock = around & pl.when(spring).then(gap).otherwise(twice)
        utc = around & (has(60, 120) == hour + 1) & ~twice
    days = readings.group_by(SERIES_DAY).agg(clock=clock, utc=utc)
    return {TimeBasis.CLOCK: int(days["clock"].sum()), TimeBasis.UTC: int(days["utc"].sum())}
