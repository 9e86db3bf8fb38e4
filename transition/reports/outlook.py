"""When the cases not yet assessed fall due, month by month, under each clock."""

from collections import Counter
from collections.abc import Iterable
from datetime import date, timedelta

from django.db.models import Count

from transition.models import Case, Policy
from transition.rules.clock import Clock
from transition.rules.states import UNASSESSED


def falling_due(policies: Iterable[Policy]) -> dict[Clock, Counter[date]]:
    """By the first day of the month in which the six months to assess begin."""
    return by_month_due((policy, on, n) for policy in policies for on, n in _migrations(policy).items())


def by_month_due(migrations: Iterable[tuple[Policy, date, int]]) -> dict[Clock, Counter[date]]:
    """Of so many points that migrated on each day."""
    months: dict[Clock, Counter[date]] = {clock: Counter() for clock in Clock}
    for policy, migrated_on, n in migrations:
        for clock, counts in months.items():
            counts[_month_due(policy, clock, migrated_on)] += n
    return months


def migrations_due_in(policy: Policy, clock: Clock, month: date) -> list[date]:
    return [migrated_on for migrated_on in _migrations(policy) if _month_due(policy, clock, migrated_on) == month]


def _month_due(policy: Policy, clock: Clock, migrated_on: date) -> date:
    return (policy.dates(migrated_on, clock).protected_until + timedelta(1)).replace(day=1)


def _migrations(policy: Policy) -> Counter[date]:
    found: Counter[date] = Counter()
    # Grouping by state and owner as well lets the database count in the order of its index.
    cases = Case.objects.filter(distributor=policy.pk, state__in=UNASSESSED)
    for _, _, migrated_on, n in cases.values_list("state", "owner", "migrated_on").annotate(n=Count("*")):
        assert migrated_on is not None
        found[migrated_on] += n
    return found
