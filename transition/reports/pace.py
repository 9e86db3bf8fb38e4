"""How many cases a week must be confirmed, if every assessment is to meet its deadline."""

from collections import Counter
from collections.abc import Iterable
from datetime import date, timedelta
from fractions import Fraction
from math import ceil
from typing import NamedTuple


class Pace(NamedTuple):
    a_week: int
    #: The stretch that sets it, and the cases that both fall due and must be confirmed within it.
    first_day: date
    last_day: date
    cases: int


def pace(cases: Iterable[tuple[date, date, int]], today: date) -> Pace | None:
    """The least that will do, for a team that confirms the earliest deadlines once a week from today.

    It takes the first day on which each number of cases can be confirmed, and their deadline. One that is overdue is
    left out, as no pace can save it.
    """
    turns, deadlines = Counter[tuple[int, int]](), dict[int, date]()
    for opens, deadline, n in cases:
        if deadline >= today:
            last = (deadline - today).days // 7
            turns[min(last, max(0, ceil((opens - today).days / 7))), last] += n
            deadlines[last] = max(deadline, deadlines.get(last, deadline))
    stretches, by_deadline = [], sorted(turns.items(), key=lambda item: item[0][1])
    for start in sorted({first for first, _ in turns}):
        within = 0
        for (first, last), n in by_deadline:
            if first >= start:
                within += n
                stretches.append((Fraction(within, last - start + 1), -start, last, within))
    if not stretches:
        return None
    rate, start, last, within = max(stretches)
    return Pace(ceil(rate), today + timedelta(weeks=-start), deadlines[last], within)
