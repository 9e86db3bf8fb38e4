"""Pricing 1,000 sites for a year on two tariffs, from their stored readings."""

import sys
from datetime import date
from decimal import Decimal
from io import BytesIO

import django
import numpy as np

from benchmarks.support import DETAILS, PART4, databases, installation, report, run

SITES = 1000
#: It spans both changes of the clocks and two years' rates.
FIRST, LAST = date(2025, 11, 1), date(2026, 10, 31)
TARIFFS = {"Non-Domestic Aggregated or CT Band 4": None, "LV Site Specific Band 2": Decimal(94)}
_STEP = [sys.executable, "-m", "benchmarks.pricing"]


def main() -> None:
    for database in databases():
        with installation(database) as env:
            run([*PART4, "setup", "--distributor", "22", *DETAILS], env)
            run([*_STEP, "fill"], env)
            seconds, printed = run([*_STEP, "price"], env)
        if int(printed) != SITES * len(TARIFFS):
            sys.exit(f"Only {printed.strip()} prices were worked out.")
        report(f"Price {SITES:,} sites for a year on two tariffs, {database}", seconds, "s", aim=20)


def _fill() -> None:
    from django.db import transaction

    from customers.models import MeteringPoint, Site
    from customers.mpan import with_check_digit
    from customers.readings.months import months_of
    from customers.readings.revisions import Revisions
    from customers.readings.series import Series
    from customers.readings.slots import first_slot, slot_after
    from customers.readings.store import store_months
    from transition.demo.rates import load_invented_rates
    from transition.models import Case

    load_invented_rates(LAST)
    random = np.random.default_rng(1)
    with transaction.atomic():
        for n in range(SITES):
            site = Site.objects.create(distributor_id="22")
            point = MeteringPoint.objects.create(mpan=with_check_digit(f"2299{n:08}"), site=site, gsp_group="_L")
            Case.for_new(point).save()
            series = Series.empty(first_slot(FIRST), slot_after(LAST))
            series.values[:] = random.integers(0, [[48_000], [16_000], [2_000]], series.values.shape)
            store_months({point.mpan: months_of(series)}, 1, Revisions(BytesIO()))


def _price() -> None:
    """The rates are looked up once. Each site's readings are fetched and measured once, and charged twice."""
    from transition.charges.pricing.book import RateBook
    from transition.charges.pricing.price import Metered
    from transition.models import Case

    book = RateBook("22")
    sites = (
        Metered.of(case, FIRST, LAST, book) for case in Case.objects.select_related("point", "distributor__policy")
    )
    totals = [site.on(name, mic).total for site in sites for name, mic in TARIFFS.items()]
    print(sum(total > 0 for total in totals))


if __name__ == "__main__":
    if steps := sys.argv[1:]:
        django.setup()
        {"fill": _fill, "price": _price}[steps[0]]()
    else:
        main()
