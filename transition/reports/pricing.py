"""For pricing teams (para 52): the sites, kVA, kWh and revenue expected to move between tariffs, by month."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from transition.models import Case
from transition.pricing.book import RateBook
from transition.pricing.moves import Move, expected_moves
from transition.pricing.profiles import Splits, yearly_kwh
from transition.pricing.year import DAYS
from transition.rules.charges import Components, added, charge
from transition.rules.tariff_names import band_in

HEADINGS = (
    "month",
    "gsp_group",
    "from_tariff",
    "from_band",
    "to_tariff",
    "to_band",
    "basis",
    "sites",
    "mpans",
    "kva",
    "kwh_a_year",
    "revenue_before_gbp",
    "revenue_after_gbp",
    "revenue_change_gbp",
    "rates",
)


class _Place(NamedTuple):
    month: date
    gsp_group: str
    from_tariff: str
    to_tariff: str
    basis: str


@dataclass
class _Charged:
    """The fixed charges and kVA on one side of a move."""

    accounts: int = 0
    kva: Decimal = Decimal(0)


@dataclass
class _Tally:
    sites: int = 0
    mpans: int = 0
    kwh: int = 0
    unsampled_kwh: int = 0
    sampled: list[Components] = field(default_factory=list)
    before: _Charged = field(default_factory=_Charged)
    after: _Charged = field(default_factory=_Charged)


def pricing_rows(distributor_id: str, today: date) -> list[dict[str, Any]]:
    """Revenue is a year's unit, fixed and capacity charges. A shared site and its MIC count once."""
    moves, book = expected_moves(distributor_id, today), RateBook(distributor_id)
    kwh, splits = yearly_kwh(moves), Splits(moves, book, today)
    tallies: dict[_Place, _Tally] = defaultdict(_Tally)
    # A point that joins a site which pays for its MIC already adds no site and no kVA.
    moving = {move.mpan for move in moves}
    paying = Case.objects.filter(distributor=distributor_id, mic_in_effect__isnull=False)
    seen = {site for mpan, site in paying.values_list("pk", "point__site") if mpan not in moving}
    for move in moves:
        basis = "settled" if move.settled else "expected"
        tally = tallies[_Place(move.on, move.gsp_group, move.old_tariff, move.new_tariff, basis)]
        _count(tally, move, kwh[move.mpan], splits, is_first=move.site not in seen)
        seen.add(move.site)
    return [_row(place, tallies[place], splits, book) for place in sorted(tallies)]


def _count(tally: _Tally, move: Move, kwh: int, splits: Splits, is_first: bool) -> None:
    tally.sites += is_first
    tally.mpans += 1
    tally.kwh += kwh
    if own := splits.own.get(move.mpan):
        tally.sampled.append(own.times(Decimal(kwh)))
    else:
        tally.unsampled_kwh += kwh
    for side, mic_kva in ((tally.before, move.old_mic_kva), (tally.after, move.mic_kva)):
        if is_first or mic_kva is None:
            side.accounts += 1
            side.kva += mic_kva or 0


def _row(place: _Place, tally: _Tally, splits: Splits, book: RateBook) -> dict[str, Any]:
    schedule = book.nearest(place.gsp_group, place.month)
    units = added([*tally.sampled, splits.mean[place.gsp_group].times(Decimal(tally.unsampled_kwh))])

    def revenue(tariff: str, side: _Charged) -> Decimal | None:
        rates = book.rates(schedule, tariff) if schedule else None
        used = units._replace(fixed=Decimal(side.accounts * DAYS), capacity=side.kva * DAYS)
        return charge([(used, rates)]).total if rates else None

    before, after = revenue(place.from_tariff, tally.before), revenue(place.to_tariff, tally.after)
    return {
        **place._asdict(),
        "from_band": band_in(place.from_tariff),
        "to_band": band_in(place.to_tariff),
        "sites": tally.sites,
        "mpans": tally.mpans,
        "kva": tally.after.kva or tally.before.kva,
        "kwh_a_year": tally.kwh,
        "revenue_before_gbp": before,
        "revenue_after_gbp": after,
        "revenue_change_gbp": None if before is None or after is None else after - before,
        "rates": f"{schedule.year_name}{', invented' if schedule.invented else ''}" if schedule else None,
    }
