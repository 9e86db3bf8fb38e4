from datetime import date
from decimal import Decimal

import pytest

from customers.common.errors import NotAllowed, Refusal
from transition.charges.pricing.estimates import estimate_for, in_plain_words
from transition.charges.pricing.limits import known_limits
from transition.charges.pricing.price import price
from transition.charges.pricing.residual import residual_rates
from transition.charges.schedules.rate_settings import set_limits, set_residual_rates
from transition.rules.bands import Group, Limits, band
from transition.rules.tariff_names import RESIDUAL_BANDS

FINAL = {name: Decimal(n) for n, name in enumerate(RESIDUAL_BANDS, 1)}


def estimate(world, point, mic_kva=None):
    return estimate_for(world.case(point), world.today, mic_kva)


def test_with_no_tariffs_there_is_no_estimate(world):
    assert in_plain_words(estimate(world, world.due())) == "No estimate of the charges for this site is available."


def test_with_no_readings_or_no_migration_there_is_no_estimate(world, rates):
    assert [estimate(world, point) for point in (world.add(), world.add(migration_date=""))] == [None, None]


def test_a_whole_year_costs_what_price_gives(world, rates):
    point = world.due()
    found = estimate(world, point)
    for cost in (found.now, found.after):
        assert (
            cost.distribution == price(point, cost.tariff, date(2025, 11, 3), date(2026, 11, 2), cost.mic_kva, 2026)[0]
        )
    assert (found.after.mic_kva, found.after.band, found.scaled_up, found.exceeded) == (94, 2, False, [])


def test_headroom_that_lifts_the_band_is_priced(world, rates):
    lift = estimate(world, world.due()).lift
    # 90p a day on the fixed charge, and 4 kVA at 9p.
    assert (lift.top_kva, lift.band, lift.distribution) == (90, 1, Decimal("459.90"))
    # LV2 at £11.511840 a day, less LV1 at £5.797398.
    assert (lift.residual, lift.residual_is_forecast) == (Decimal("2085.77"), False)


@pytest.mark.parametrize("cells", [{"existing_mic": 120}, {"final_demand": "no"}])
def test_an_existing_mic_or_a_site_with_no_band_is_not_lifted(world, rates, cells):
    assert estimate(world, world.due(**cells)).lift is None


def test_another_mic_shows_the_months_that_would_exceed_it(world, rates):
    found = estimate(world, world.due(), Decimal(80))
    assert [(excess.month, excess.peak_kva) for excess in found.exceeded] == [(date(2025, 11, 1), 85)]
    assert (found.after.band, found.after.distribution.exceeded_capacity) == (1, Decimal("12.60"))


def test_less_than_a_year_is_scaled_up_and_says_so(world, rates):
    point = world.add()
    world.readings(point, 10, days=7)
    world.sweep()
    found = estimate(world, point)
    # 25 kWh of red on five days in seven, at 15p.
    assert found.now.distribution.red == Decimal("977.68")
    assert "7 days of the site's meter readings, scaled up to a year" in in_plain_words(found)


def test_a_shared_site_has_one_fixed_and_residual_charge_afterwards(world, rates):
    set_residual_rates(2026, FINAL, False, "Invented", world.superuser())
    point, _ = (world.add(50, site_reference="MILL") for _ in range(2))
    world.sweep()
    found = estimate(world, point)
    assert (found.now.distribution.fixed, found.after.distribution.fixed) == (Decimal("306.60"), 730)
    assert (found.now.residual, found.after.residual) == (2 * 365 * FINAL["LV_NoMIC_4"], 365 * FINAL["LV2"])


def test_a_forecast_is_never_quoted_but_final_rates_are(world, rates):
    world.go_to(date(2027, 4, 1))
    point = world.due()
    words = in_plain_words(estimate(world, point))
    assert words.count("£") == 3 and "do not hold its final rates for 2027/28" in words and "invented" in words
    set_residual_rates(2027, FINAL, False, "Invented", world.superuser())
    assert "about £1,825 a year now, and would be about £2,555" in in_plain_words(estimate(world, point))


def test_a_site_that_stays_aggregated_has_one_figure(world, rates):
    assert "on its present tariff" in in_plain_words(estimate(world, world.told(40)))


def test_a_forecast_cannot_replace_final_rates(world):
    with pytest.raises(Refusal, match="2025/26 are final"):
        set_residual_rates(2025, FINAL, True, "Invented", world.superuser())
    assert residual_rates()[2025, "LV1"].pounds == Decimal("3.907710")


def test_only_a_superuser_adds_and_replaces_limits(world):
    limits = Limits(Group.LV_MIC, date(2026, 4, 1), (95, 160, 260))
    with pytest.raises(NotAllowed):
        set_limits(limits, "Invented", world.administrator)
    set_limits(limits, "Invented", world.superuser())
    set_limits(Limits(Group.LV_MIC, date(2031, 4, 1), (70, 160, 260)), "Invented", world.superuser())
    assert [band(Group.LV_MIC, 94, date(year, 4, 1), known_limits()) for year in (2025, 2026, 2031)] == [2, 1, 2]
