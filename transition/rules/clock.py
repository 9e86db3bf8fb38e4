"""The twelve months of protection and the six months to assess (para 182)."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum
from functools import cache

PLANNED_M15 = date(2027, 5, 7)


class Clock(StrEnum):
    """The draft leaves both readings in brackets, so each distributor chooses."""

    MIGRATION = "migration"
    M15 = "m15"


@dataclass(frozen=True)
class Dates:
    start: date
    protected_until: date
    assessment_due: date
    #: No case falls due on a date that rests on an unconfirmed M15.
    provisional: bool = False


def last_day_of_period(start: date, months: int) -> date:
    """The day before the same day number `months` later, or that month's last day if it has none."""
    year, month = divmod(start.year * 12 + start.month - 1 + months, 12)
    length = monthrange(year, month + 1)[1]
    if start.day > length:
        return date(year, month + 1, length)
    return date(year, month + 1, start.day) - timedelta(1)


@cache
def dates(migrated_on: date, clock: Clock, m15: date = PLANNED_M15, m15_confirmed: bool = False) -> Dates:
    """On the M15 clock the twelve months begin on the later of M15 and the migration (choice)."""
    start = migrated_on if clock == Clock.MIGRATION else max(migrated_on, m15)
    protected_until = last_day_of_period(start, months=12)
    assessment_due = last_day_of_period(protected_until + timedelta(1), months=6)
    return Dates(start, protected_until, assessment_due, clock == Clock.M15 and not m15_confirmed)


def effective_date(settled_on: date) -> date:
    """A change takes effect on the first of the next month, and is never backdated (choice)."""
    return last_day_of_period(settled_on.replace(day=1), months=1) + timedelta(1)
