"""When a running MIC may change (paras 149 and 150), and how its first year is judged (our choices)."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

from customers.readings.kva import Kva
from transition.rules.clock import effective_date, last_day_of_period
from transition.rules.steps import Step

_LITTLE = Decimal("0.7")
#: Fewer days of readings than this cannot show that a site uses little of its MIC.
_DAYS_TO_JUDGE = 90


class MicStart(NamedTuple):
    on: date
    #: None where the site has no MIC from that day.
    mic_kva: Decimal | None


class FirstYearUse(StrEnum):
    OVER = "over_mic"
    UNDER = "under_mic"


def mic_starts(steps: Sequence[Step], before: date = date.max) -> list[MicStart]:
    """Each day on which the MIC changes. Days outside Part 4 do not interrupt one."""
    found: list[MicStart] = []
    for step in steps:
        if step.on < before and step.terms.tariff and step.terms.mic_kva != (found[-1].mic_kva if found else None):
            found.append(MicStart(step.on, step.terms.mic_kva))
    return found


def earliest_start(requested_on: date, today: date) -> date:
    """A reduction is not backdated (para 150). Nor is an increase, and each starts on a month's first day (choices)."""
    return effective_date(max(requested_on, today - timedelta(1)))


def reducible_from(started_on: date) -> date:
    """The first of a month after twelve months (paras 149 and 150), counted from the MIC's first day (choice)."""
    return effective_date(last_day_of_period(started_on, months=12))


def early_reductions(steps: Sequence[Step]) -> set[MicStart]:
    return {
        new
        for old, new in pairwise(mic_starts(steps))
        if old.mic_kva and new.mic_kva and new.mic_kva < old.mic_kva and new.on < reducible_from(old.on)
    }


def is_significant(old_kva: Decimal, new_kva: Decimal, percentage: Decimal) -> bool:
    """Schedule 32 para 6.1(b) asks for a significant change. How much that is, is a setting (choice)."""
    return abs(new_kva - old_kva) * 100 > old_kva * percentage


def first_year_use(peak: Kva | None, days_read: int, mic_kva: Decimal) -> FirstYearUse | None:
    if peak and peak.exceeds(mic_kva):
        return FirstYearUse.OVER
    return FirstYearUse.UNDER if peak and days_read >= _DAYS_TO_JUDGE and peak < Kva.of(mic_kva * _LITTLE) else None
