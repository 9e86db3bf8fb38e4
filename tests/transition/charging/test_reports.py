from datetime import date
from decimal import Decimal

from transition.charges.pricing import profiles
from transition.charges.pricing.estimates import estimate_for
from transition.charges.pricing.forecasts import save_forecast
from transition.charges.pricing.site_days import site_days
from transition.charges.reports.pricing import pricing_rows
from transition.charges.reports.residual import comparison_rows
from transition.workflow.intake.events.migration_dates import correct_migration, record_reversal


def in_month(world, month, year=2026):
    return [line[1:5] for line in site_days("22", year, world.today) if line.month == month]


def test_the_pricing_report_agrees_with_the_sites_own_estimate(world, rates):
    point = world.settled()
    world.due(40)
    (row,) = pricing_rows("22", world.today)
    estimate = estimate_for(world.case(point), world.today)
    assert [row[name] for name in ("month", "basis", "sites", "kva", "kwh_a_year", "from_band", "to_band")] == (
        [date(2027, 1, 1), "settled", 1, 94, 87_675, 4, 2]
    )
    assert row["revenue_before_gbp"] == estimate.now.distribution.total
    assert row["revenue_after_gbp"] == estimate.after.distribution.total


def test_points_outside_the_sample_take_its_split(world, rates, monkeypatch):
    for _ in range(3):
        world.due(band=4)
    every = pricing_rows("22", world.today)
    monkeypatch.setattr(profiles, "SAMPLE", 1)
    assert pricing_rows("22", world.today) == every


def test_a_shared_site_moves_once_and_needs_no_tariffs_to_be_counted(world):
    world.add(50, site_reference="MILL", band=4)
    world.due(50, site_reference="MILL", band=4)
    (row,) = pricing_rows("22", world.today)
    assert (row["sites"], row["mpans"], row["kva"], row["revenue_change_gbp"]) == (1, 2, 110, None)
    assert in_month(world, date(2026, 12, 1)) == [("LV_NoMIC_4", "EXAA", 2, 62)]
    assert in_month(world, date(2027, 1, 1)) == [("LV2", "EXAA", 1, 31)]


def test_site_days_run_from_migration_and_are_charged_at_the_years_rate(world):
    world.add(band=1)
    world.add(final_demand="no")
    world.add(related_mpan="yes")
    first = site_days("22", 2025, world.today)[0]
    assert first == (date(2025, 11, 1), "LV_NoMIC_1", "EXAA", 1, 28, Decimal("4.34"), False)
    assert in_month(world, date(2025, 11, 1), 2025) == [first[1:5]]
    assert site_days("23", 2025, world.today) == []


def test_site_days_follow_a_change_of_supplier(world):
    world.update(world.add(band=1), supplier="EXBB")
    assert in_month(world, date(2026, 12, 1)) == [("LV_NoMIC_1", "EXAA", 0, 20), ("LV_NoMIC_1", "EXBB", 1, 11)]


def test_site_days_follow_a_corrected_migration_date(world):
    correct_migration(world.add(band=1), world.supervisor, date(2025, 11, 21), "A slip")
    assert in_month(world, date(2025, 11, 1), 2025) == [("LV_NoMIC_1", "EXAA", 1, 10)]


def test_an_unknown_band_is_counted_and_not_charged(world):
    world.add()
    line = site_days("22", 2026, world.today)[0]
    assert (line.band, line.site_days, line.pounds) == ("Unknown", 30, None)


def test_a_saved_forecast_is_set_against_the_months_that_have_ended(world):
    point = world.add(band=1)
    saved = save_forecast("22", 2026, world.officer)
    record_reversal(point, world.officer, world.today)
    world.go_to(date(2027, 2, 1))
    saved.refresh_from_db()
    rows = comparison_rows(saved, world.today)[-5:]
    assert [row["difference_site_days"] for row in rows] == [0, -11, -31, None, None]
    assert (rows[2]["difference_gbp"], rows[2]["forecast_rate"]) == (-rows[2]["forecast_gbp"], "final")


def test_site_days_end_when_a_concluded_site_is_disconnected(world):
    point = world.site_specific()
    world.go_to(date(2027, 3, 10))
    assert world.update(point, disconnection_date="05/03/2027").flags.get().kind == "fact_on_final"
    assert [line[2:] for line in in_month(world, date(2027, 3, 1))] == [(0, 4)]


def test_a_corrected_date_leaves_the_old_supplier_its_days(world):
    point = world.add(50, migration_date=date(2026, 4, 10))
    world.update(point, supplier="EXBB")
    correct_migration(point, world.supervisor, date(2026, 4, 11), "Mistyped")
    assert [line[1] for line in in_month(world, date(2026, 6, 1))] == ["EXAA"]


def test_a_point_that_joins_a_sites_mic_adds_no_site_and_no_kva(world):
    world.site_specific(site_reference="Mill")
    world.due(10, site_reference="Mill", migration_date=date(2026, 6, 1))
    assert [(row["mpans"], row["sites"], row["kva"]) for row in pricing_rows("22", world.today)] == [(1, 0, 0)]
