"""A year's quantities for every point that is expected to move, without reading every point's half hours."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Sum

from customers.common.bulk import batches
from customers.models import MeteringPoint, ReadingBlock
from customers.readings.slots import PER_DAY, first_slot, slot_after
from customers.readings.store import series_from, sound_blocks_of
from transition.charges.pricing.book import RateBook
from transition.charges.pricing.moves import Move, moving_cases
from transition.charges.pricing.year import DAYS, Year
from transition.models import Case, Policy, SetAside
from transition.rules.bands import HALF_HOURS_A_YEAR
from transition.rules.charges import Components, added
from transition.rules.time_bands import LETTERS

#: How many points have their own half hours read. The rest take the sample's means (choice).
SAMPLE = 200
_BATCH = 900
_WEEK = 7 * PER_DAY
_ZERO = Decimal(0)


def yearly_kwh(moves: Sequence[Move]) -> dict[str, int]:
    """The consumption that bands a point, or else its readings scaled to a year, or else the register's estimate."""
    found = {move.mpan: move.annual_kwh for move in moves if move.annual_kwh is not None}
    for mpans in batches((move.mpan for move in moves if move.annual_kwh is None), _BATCH):
        estimates = MeteringPoint.objects.filter(pk__in=mpans).values_list("pk", "annual_kwh")
        found |= {mpan: kwh or 0 for mpan, kwh in estimates}
        blocks = ReadingBlock.objects.filter(point__in=mpans, half_hours__gt=0).values_list("point")
        for mpan, wh, half_hours in blocks.annotate(Sum("wh"), Sum("half_hours")):
            found[mpan] = round(wh / half_hours * HALF_HOURS_A_YEAR / 1000)
    return found


class Splits:
    """What a sample of readings shows: units in each time band, chargeable reactive energy and exceeded capacity."""

    def __init__(self, moves: Sequence[Move], book: RateBook, today: date) -> None:
        self._book, self._today = book, today
        with_readings = moving_cases(book.distributor_id).filter(peak_kva__isnull=False)
        self._peaks = dict(with_readings.values_list("pk", "peak_kva"))
        #: Shares of units in red, amber and green: each sampled point's, and the mean in each GSP group.
        self.own: dict[str, Components] = {}
        self.mean: dict[str, Components] = {}
        self._sites: dict[int, _Site] = {}
        self._points: dict[int, list[str]] = defaultdict(list)
        read = [move for move in moves if move.mpan in self._peaks]
        for move in read:
            self._points[move.site].append(move.mpan)
        sample = _spread(read)
        self._measure(sample)
        self._take_means({move.gsp_group for move in moves}, sample)
        # Few sites are over their MIC, so they have a sample of their own.
        over = _spread([move for move in read if self._gap(move, move.mic_kva) or self._gap(move, move.old_mic_kva)])
        self._measure(over)
        self._excess_share = self._share_of_gap(over)

    def reactive_kvarh(self, move: Move, kwh: int) -> Decimal:
        """A year's chargeable reactive energy. A sampled site's is shared equally among its points."""
        if move.site not in self._sites:
            return self._kvarh_per_kwh * kwh
        site = self._sites[move.site]
        return site.kvarh / len(site.mpans) if move.mpan in site.mpans else _ZERO

    def exceeded_kva_days(self, move: Move, mic_kva: Decimal) -> Decimal:
        """A year's, for the point's whole site. There is none unless the site's peak is above the MIC."""
        if not (gap := self._gap(move, mic_kva)):
            return _ZERO
        if site := self._sites.get(move.site):
            return site.year.quantities(site.mpans, mic_kva).exceeded_capacity
        return gap * DAYS * self._excess_share

    def _gap(self, move: Move, mic_kva: Decimal | None) -> Decimal:
        peak = self._peaks.get(move.mpan)
        return peak - mic_kva if peak and mic_kva and peak > mic_kva else _ZERO

    def _measure(self, sample: Sequence[Move]) -> None:
        groups = {move.site: move.gsp_group for move in sample if move.site not in self._sites}
        if not groups:
            return
        power_factor = Policy.objects.get(pk=self._book.distributor_id).power_factor
        mpans = [mpan for site in groups for mpan in self._points[site]]
        blocks, faulty = sound_blocks_of(mpans), SetAside.slots_of(groups)
        cases = Case.objects.filter(pk__in=mpans).values_list("pk", "migrated_on", "protected_until")
        periods = {mpan: (first, until) for mpan, first, until in cases if first and until and blocks[mpan]}
        for site, gsp_group in groups.items():
            if not (points := [mpan for mpan in self._points[site] if mpan in periods]):
                continue
            first, last = min(periods[mpan][0] for mpan in points), max(periods[mpan][1] for mpan in points)
            span, week = (first_slot(first), slot_after(last)), self._week(gsp_group)
            series = {mpan: SetAside.without(series_from(blocks[mpan], *span), faulty[site]) for mpan in points}
            year = Year(series, first, last, week or LETTERS[-1] * _WEEK, power_factor)
            units = {mpan: Components(*year.quantities([mpan], None)[:3]) for mpan in points}
            self._sites[site] = _Site(points, year, added(units.values()), year.quantities(points, _ZERO).reactive)
            self.own |= {mpan: _shares(used) for mpan, used in units.items() if week and used.total}

    def _take_means(self, gsp_groups: set[str], sample: Sequence[Move]) -> None:
        measured = {move.site: move.gsp_group for move in sample if move.site in self._sites}
        for gsp_group in gsp_groups:
            units = added(self._sites[site].units for site, group in measured.items() if group == gsp_group)
            week = self._week(gsp_group)
            # With no readings at all, the load is taken to be flat.
            flat = Components(*(Decimal(week.count(letter)) for letter in LETTERS))
            self.mean[gsp_group] = _shares(units if units.total else flat) if week else Components()
        sites = [self._sites[site] for site in measured]
        kwh = sum(site.units.total for site in sites)
        self._kvarh_per_kwh = sum((site.kvarh for site in sites), _ZERO) / (kwh or 1)

    def _share_of_gap(self, over: Sequence[Move]) -> Decimal:
        """How much of the gap between peak and MIC is charged for, over a year."""
        sampled = [move for move in over if move.site in self._sites]
        mics = [(move, mic) for move in sampled for mic in (move.old_mic_kva, move.mic_kva) if mic]
        charged = sum((self.exceeded_kva_days(*each) for each in mics), _ZERO)
        return charged / (sum(self._gap(*each) for each in mics) or 1) / DAYS

    def _week(self, gsp_group: str) -> str:
        schedule = self._book.nearest(gsp_group, self._today)
        return schedule.week if schedule else ""


class _Site(NamedTuple):
    mpans: list[str]
    year: Year
    units: Components
    kvarh: Decimal


def _spread(moves: list[Move]) -> list[Move]:
    return moves[:: -(-len(moves) // SAMPLE) or 1]


def _shares(units: Components) -> Components:
    return units.times(1 / units.total)
