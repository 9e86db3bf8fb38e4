"""Half hours as integers. A slot is the count of half hours since 1970 began, in UTC."""

from datetime import UTC, date, datetime, time, timedelta
from functools import cache

from customers.common.words import UK

PER_DAY = 48
_EPOCH = date(1970, 1, 1)


def day_number(day: date) -> int:
    return (day - _EPOCH).days


def numbered_day(number: int) -> date:
    return _EPOCH + timedelta(number)


@cache
def first_slot(day: date) -> int:
    """The slot at 00:00 on a UK clock day."""
    return int(datetime.combine(day, time(), UK).timestamp()) // 1800


@cache
def slot_after(day: date) -> int:
    """The first slot that is past a UK clock day."""
    return first_slot(day + timedelta(1))


def slot_at(instant: datetime) -> int:
    return int(instant.timestamp()) // 1800


def start_of(slot: int) -> datetime:
    return datetime.fromtimestamp(slot * 1800, UTC)


def day_of(slot: int) -> date:
    return start_of(slot).astimezone(UK).date()


def next_month(day: date) -> date:
    """The first day of the month after."""
    return date(day.year + day.month // 12, day.month % 12 + 1, 1)


@cache
def month_slots(month: date) -> tuple[int, int]:
    return first_slot(month), first_slot(next_month(month))


def months_between(start: int, stop: int) -> list[date]:
    """The UK calendar months that slots from `start` up to `stop` fall in."""
    months = [day_of(start).replace(day=1)]
    while month_slots(months[-1])[1] < stop:
        months.append(next_month(months[-1]))
    return months
