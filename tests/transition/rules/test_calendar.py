from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from transition.rules.clock import Clock, dates, effective_date
from transition.rules.working_days import add_working_days

days = st.dates(date(2020, 1, 1), date(2035, 1, 1))


@given(days, days)
def test_protection_is_a_full_year_and_the_migration_clock_is_never_later(migrated, m15):
    own, other = dates(migrated, Clock.MIGRATION), dates(migrated, Clock.M15, m15)
    assert (own.protected_until - migrated).days + 1 in (365, 366)
    assert own.assessment_due <= other.assessment_due


@given(days)
def test_a_change_takes_effect_on_the_first_of_the_next_month(settled):
    effective = effective_date(settled)
    assert effective.day == 1
    assert (effective - timedelta(1)).replace(day=1) == settled.replace(day=1)


@pytest.mark.parametrize(("nation", "expected"), [("england", date(2027, 1, 21)), ("scotland", date(2027, 1, 22))])
def test_working_days_leave_out_the_nations_bank_holidays(nation, expected):
    assert add_working_days(date(2026, 12, 21), 20, nation) == expected
