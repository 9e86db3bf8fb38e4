"""Whether assessments and notices were on time."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from transition.models import Case, Policy
from transition.rules.states import MIGRATED

VERDICTS = ("On time", "Late", "Outstanding and overdue", "Outstanding, with time left")
ASSESSMENT, NOTICE = "Assessment (para 182)", "Notice (Clause 19.16)"


class Duty(NamedTuple):
    mpan: str
    duty: str
    due: date
    done: date | None
    verdict: str


def duties(policy: Policy, first: date, last: date, today: date) -> Iterator[Duty]:
    """Each duty that fell due, or was done, in the period. A notice's target is the distributor's own setting.

    A case that was reopened counts by its first assessment and notice.
    """
    cases = Case.objects.filter(distributor=policy.pk, state__in=MIGRATED, provisional=False)
    for mpan, deadline, assessed_on, notified_on in cases.order_by("pk").values_list(
        "pk", "assessment_due", "first_assessed_on", "first_notified_on"
    ):
        assert deadline is not None
        owed = [(ASSESSMENT, deadline, assessed_on)]
        if assessed_on:
            owed.append((NOTICE, policy.notice_target(assessed_on), notified_on))
        for duty, due, done in owed:
            if first <= due <= last or (done and first <= done <= last):
                yield Duty(mpan, duty, due, done, VERDICTS[done > due if done else 2 if due < today else 3])
