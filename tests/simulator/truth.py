"""What really happened, and what left the building. It uses none of the product's rules."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from functools import cache

import holidays

MIGRATED, REVERSED = "migration_date", "reverse_migration_date"
DISCONNECTED, RECONNECTED = "disconnection_date", "reconnection_date"
DAY = timedelta(1)


@cache
def is_working(day):
    return day.weekday() < 5 and day not in _holidays(day.year)


@cache
def _holidays(year):
    return set(holidays.country_holidays("GB", subdiv="ENG", years=year))


def working_days_after(day, count):
    while count:
        day += DAY
        count -= is_working(day)
    return day


def a_year_after(day):
    return date(day.year + 1, 3, 1) if (day.month, day.day) == (2, 29) else day.replace(year=day.year + 1)


@dataclass
class Point:
    name: str
    mpan: str
    site: str
    kwh: int
    events: list = field(default_factory=list)
    suppliers: list = field(default_factory=lambda: [(date.min, "EXAA")])
    #: No later event is dated on or before this day.
    busy_until: date = date.min
    #: The register's rows about it that are still to be sent.
    unsent: list = field(default_factory=list)
    #: Whether its news comes as messages.
    is_on_the_feed: bool = False
    corrected: frozenset = frozenset()
    suppliers_fixed_until: date = date.min
    given_up_on: date | None = None
    is_in_doubt: bool = False
    flags_cleared: bool = False

    @property
    def is_up_to_date(self):
        return not self.unsent

    def on(self, day):
        """The day of the migration that it is in, and whether it is connected."""
        migrated, connected = None, True
        for on, event in self.events:
            if on <= day:
                migrated = {MIGRATED: on, REVERSED: None}.get(event, migrated)
                connected = {MIGRATED: True, RECONNECTED: True, DISCONNECTED: False}.get(event, connected)
        return migrated, connected

    def supplier_on(self, day):
        return next(supplier for on, supplier in reversed(self.suppliers) if on <= day)


@dataclass
class Letter:
    pk: object
    left_on: date
    #: The number of the occupier who gets it.
    reader: int
    mpans: list
    #: The MIC that it leaves its reader expecting.
    mic: Decimal | None
    code: str | None
    came_back: bool = False


@dataclass
class Truth:
    began_on: date
    points: list = field(default_factory=list)
    #: The first day of each occupier. One business has all the sites, and is sold whole.
    occupiers: list = field(default_factory=lambda: [date.min])
    #: The points whose site is not yet known to have its present occupier.
    unreported: set = field(default_factory=set)
    barred_emails: set = field(default_factory=set)
    letters: list = field(default_factory=list)
    #: Each occupier, MIC and day on which they agreed to it.
    agreed: list = field(default_factory=list)
    #: By MPAN: who last answered, and whether they agreed.
    answers: dict = field(default_factory=dict)
    #: By each MIC that a customer asked for: its first day, and the MIC before it.
    ordinary_changes: dict = field(default_factory=dict)
    m15: date | None = None
    limits: dict = field(
        default_factory=lambda: {
            "kWh": {date(2022, 4, 1): (3571, 12553, 25279), date(2026, 4, 1): (3986, 13677, 27543)},
            "kVA": {date(2022, 4, 1): (80, 150, 231), date(2026, 4, 1): (90, 150, 250)},
        }
    )
    files: list = field(default_factory=list)
    messages: list = field(default_factory=list)

    @property
    def occupier(self):
        return len(self.occupiers) - 1

    def occupier_on(self, day):
        return sum(since <= day for since in self.occupiers) - 1

    def sharing(self, point):
        return [other for other in self.points if other.site == point.site]

    def first_unprotected_day(self, migrated):
        return a_year_after(max(migrated, self.m15 or migrated))

    def band(self, unit, value, day):
        since = max(since for since in self.limits[unit] if since <= day)
        while unit == "kVA" and value in self.ordinary_changes and self.ordinary_changes[value][0] > since:
            value = self.ordinary_changes[value][1]
        return 1 + sum(value > top for top in self.limits[unit][since])
