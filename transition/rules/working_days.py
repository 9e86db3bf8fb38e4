"""The one working-day calendar: weekdays, less the bank holidays of a distributor's nation."""

from datetime import date, timedelta
from functools import cache

import holidays

from customers.terms import Nation

_SUBDIVISIONS = {Nation.ENGLAND: "ENG", Nation.WALES: "WLS", Nation.SCOTLAND: "SCT"}


@cache
def _bank_holidays(nation: Nation, year: int) -> frozenset[date]:
    return frozenset(holidays.country_holidays("GB", subdiv=_SUBDIVISIONS[nation], years=year))


def is_working_day(day: date, nation: str) -> bool:
    return day.weekday() < 5 and day not in _bank_holidays(Nation(nation), day.year)


@cache
def add_working_days(day: date, count: int, nation: str) -> date:
    """`day` itself is not counted. A negative count goes back."""
    step = timedelta(1 if count > 0 else -1)
    for _ in range(abs(count)):
        day += step
        while not is_working_day(day, nation):
            day += step
    return day
