"""For pricing teams (para 52): the sites, kVA, kWh and revenue expected to move between tariffs, by month."""

from collections import defaultdict
from datetime import date
from typing import Any, NamedTuple

from transition.charges.pricing.movers import Movers
from transition.charges.pricing.moves import Move
from transition.charges.pricing.year import DAYS
from transition.rules.charges import Components, charge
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
    "exceeded_kva",
    "kvarh_a_year",
    "exceeded_capacity_after_gbp",
    "reactive_after_gbp",
)


class _Place(NamedTuple):
    month: date
    gsp_group: str
    from_tariff: str
    to_tariff: str
    basis: str


def pricing_rows(distributor_id: str, today: date) -> list[dict[str, Any]]:
    """Revenue is a year's charges of every kind. A shared site and its MIC count once."""
    movers = Movers(distributor_id, today)
    places: dict[_Place, list[Move]] = defaultdict(list)
    for move in movers.moves:
        basis = "settled" if move.settled else "expected"
        places[_Place(move.on, move.gsp_group, move.old_tariff, move.new_tariff, basis)].append(move)
    return [_row(place, places[place], movers) for place in sorted(places)]


def _row(place: _Place, moves: list[Move], movers: Movers) -> dict[str, Any]:
    schedule = movers.book.nearest(place.gsp_group, place.month)

    def charges(tariff: str, used: Components) -> Components | None:
        rates = movers.book.rates(schedule, tariff) if schedule else None
        return charge([(used, rates)]) if rates else None

    old, new = movers.before(moves), movers.after(moves)
    before, after = charges(place.from_tariff, old), charges(place.to_tariff, new)
    return {
        **place._asdict(),
        "from_band": band_in(place.from_tariff),
        "to_band": band_in(place.to_tariff),
        "sites": movers.sites(moves),
        "mpans": len(moves),
        "kva": (new.capacity or old.capacity) / DAYS,
        "kwh_a_year": movers.kwh(moves),
        "revenue_before_gbp": before.total if before else None,
        "revenue_after_gbp": after.total if after else None,
        "revenue_change_gbp": after.total - before.total if before and after else None,
        "rates": f"{schedule.year_name}{', invented' if schedule.invented else ''}" if schedule else None,
        "exceeded_kva": round(new.exceeded_capacity / DAYS, 2),
        "kvarh_a_year": round(new.reactive),
        "exceeded_capacity_after_gbp": after.exceeded_capacity if after else None,
        "reactive_after_gbp": after.reactive if after else None,
    }
