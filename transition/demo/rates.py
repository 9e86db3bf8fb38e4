"""The demo's schedules of charges. Every rate, time band and tariff ID here is invented."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils import timezone

from transition.charges.schedules.importing import keep
from transition.charges.schedules.rates import PublishedTariff
from transition.charges.schedules.workbook import Published
from transition.rules.charges import Components, charging_year
from transition.rules.tariff_names import NAMES, band_in, is_site_specific

_WEEKDAY = "G" * 16 + "A" * 17 + "R" * 5 + "A" * 6 + "G" * 4
WEEK = _WEEKDAY * 5 + "G" * 96
#: Red, amber, green, fixed, capacity, exceeded capacity and reactive, then what each band adds to the fixed charge.
_RATES = {
    "Domestic": ("16 2 0.25 12 0 0 0", 0),
    "Non-Domestic": ("15 2 0.25 10 0 0 0", 8),
    "LV Site": ("11 1.5 0.2 20 9 9 0.3", 90),
    "LV Sub": ("8 1 0.15 18 8 8 0.2", 90),
    "HV": ("6 0.5 0.1 120 7.5 7.5 0.1", 600),
}


@transaction.atomic
def load_invented_rates(today: date) -> None:
    """For distributor 22, from three charging years back to the next one."""
    for year in range(charging_year(today) - 3, charging_year(today) + 2):
        tariffs = [_tariff(n, name) for n, name in enumerate(NAMES, 1)]
        published = Published("Invented", "Invented rates for the demo", "_L", date(year, 4, 1), WEEK, tariffs, [])
        keep(published, "22", timezone.now(), invented=True)


def _tariff(n: int, name: str) -> PublishedTariff:
    figures, step = next(value for family, value in _RATES.items() if name.startswith(family))
    rates = Components(*map(Decimal, figures.split()))
    fixed = Decimal(0) if "Related" in name else rates.fixed + step * (band_in(name) or 0)
    return PublishedTariff(name, [f"{'Z' if is_site_specific(name) else 'Y'}{n:02}"], [], rates._replace(fixed=fixed))
