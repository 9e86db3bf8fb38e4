"""Final Demand Sites and site-days by month, band and supplier, and their transmission residual (CUSC 14.17.29).

Days to come follow the changes that are expected. Points that share a MIC count once, under the supplier
of the lowest MPAN; aggregated points are banded one by one, so each counts (choices).
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from itertools import accumulate, groupby
from typing import NamedTuple

from transition.charges.pricing.history import Step, add_step, timelines
from transition.charges.pricing.moves import expected_moves
from transition.charges.pricing.residual import residual_rates
from transition.rules.charges import months, to_the_penny
from transition.rules.tariff_names import RESIDUAL_BANDS, UNKNOWN_BAND, is_site_specific, residual_band

BAND_ORDER = {band: n for n, band in enumerate((*RESIDUAL_BANDS, UNKNOWN_BAND))}


class Line(NamedTuple):
    month: date
    band: str
    supplier: str
    #: On the month's last day.
    sites: int
    site_days: int
    #: None where the band or its rate is not known.
    pounds: Decimal | None
    rate_is_forecast: bool


def site_days(distributor_id: str, year: int, today: date) -> list[Line]:
    first, last = date(year, 4, 1), date(year + 1, 3, 31)
    length = (last - first).days + 1
    arrivals: dict[tuple[str, str], list[int]] = defaultdict(lambda: [0] * (length + 1))
    for band, supplier, start, stop in _spells(distributor_id, first, length, today):
        counts = arrivals[band, supplier]
        counts[start] += 1
        counts[stop] -= 1
    rates, spans, lines = residual_rates(), months(first, last), []
    for (band, supplier), counts in arrivals.items():
        daily, rate = list(accumulate(counts)), rates.get((year, band))
        for month, end in spans:
            days = daily[(month - first).days : (end - first).days + 1]
            if total := sum(days):
                pounds = to_the_penny(total * rate.pounds) if rate else None
                lines.append(Line(month, band, supplier, days[-1], total, pounds, bool(rate and rate.forecast)))
    return sorted(lines, key=lambda line: (line.month, BAND_ORDER[line.band], line.supplier))


def _spells(distributor_id: str, first: date, length: int, today: date) -> Iterator[tuple[str, str, int, int]]:
    """A band, a supplier and a run of days, counted from `first`, on which they have one site."""
    moves = {move.mpan: move for move in expected_moves(distributor_id, today)}
    for _, points in groupby(timelines(distributor_id), lambda point: point[1]):
        counted: list[tuple[int, int]] = []
        for mpan, _, steps in points:
            if (move := moves.get(mpan)) and not move.settled:
                suppliers = {max(step.on, move.on): step.supplier for step in steps}
                for on, supplier in suppliers.items():
                    add_step(steps, Step(on, move.new_tariff, supplier))
            ends = [step.on for step in steps[1:]] + [first + timedelta(length)]
            for step, end in zip(steps, ends, strict=True):
                run = max((step.on - first).days, 0), min((end - first).days, length)
                if run[0] >= run[1] or not (band := residual_band(step.tariff)):
                    continue
                runs = [run]
                if is_site_specific(step.tariff):
                    runs = _without(run, counted)
                    counted += runs
                yield from ((band, step.supplier, *each) for each in runs)


def _without(run: tuple[int, int], others: list[tuple[int, int]]) -> list[tuple[int, int]]:
    left = [run]
    for since, until in others:
        cut = [part for start, stop in left for part in ((start, min(stop, since)), (max(start, until), stop))]
        left = [(start, stop) for start, stop in cut if start < stop]
    return left
