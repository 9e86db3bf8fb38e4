"""Red, amber and green time bands. They are in UK clock time, and bank holidays are weekdays."""

from datetime import date, timedelta
from functools import lru_cache
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from customers.readings.slots import PER_DAY, first_slot, slot_after

COLOURS = ("red", "amber", "green")
#: A week is 336 of these letters, one for each half hour of the clock from 00:00 on Monday.
LETTERS = "RAG"
DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

#: The clock's half hours on a day of each length. It skips 01:00 to 02:00 in spring and repeats it in autumn.
_CLOCK = {46: np.r_[0:2, 4:48], 48: np.r_[0:48], 50: np.r_[0:4, 2:48]}


@lru_cache(maxsize=2048)
def colours(week: str, first: date, last: date) -> NDArray[np.int8]:
    """The place in COLOURS of each half hour from the start of `first` to the end of `last`."""
    table = np.array([LETTERS.index(letter) for letter in week], np.int8).reshape(len(DAYS), PER_DAY)
    days = (first + timedelta(n) for n in range((last - first).days + 1))
    return np.concatenate([table[day.weekday(), _CLOCK[slot_after(day) - first_slot(day)]] for day in days])


def window(start: int, stop: int) -> str:
    return " to ".join(f"{half_hour // 2:02}:{half_hour % 2 * 30:02}" for half_hour in (start, stop))


def describe(week: str) -> list[tuple[str, list[list[str]]]]:
    """Each run of like days, with its windows in each colour."""
    described = []
    for pattern, run in groupby(range(len(DAYS)), lambda day: week[day * PER_DAY : (day + 1) * PER_DAY]):
        windows: list[list[str]] = [[] for _ in COLOURS]
        start = 0
        for letter, same in groupby(pattern):
            stop = start + len(list(same))
            windows[LETTERS.index(letter)].append(window(start, stop))
            start = stop
        first, *rest = (DAYS[day] for day in run)
        described.append((f"{first} to {rest[-1]}" if rest else first, windows))
    return described
