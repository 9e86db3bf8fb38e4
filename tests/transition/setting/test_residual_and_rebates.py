"""`part4 residual` and `part4 rebates`, on invented sites and generators."""

import json
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest
from django.core.management import CommandError
from hypothesis import given
from hypothesis import strategies as st

from tests.support.files import mpan
from transition.rules.rebates import Generator, Kind, Outage, rebate
from transition.rules.transmission_residual import GROUPS, Site, band_tariffs

pytestmark = pytest.mark.once


@pytest.fixture
def residual(part4, tmp_path):
    def run(*rows, year=2026, file_format="json"):
        (tmp_path / "sites.csv").write_text("\n".join(["Group,Size,Annual kWh", *rows, ""]))
        out = part4("residual", tmp_path / "sites.csv", "--pounds", "£73,000", "--year", year, "--format", file_format)
        return [tuple(row.values()) for row in json.loads(out.out)] if file_format == "json" else out.out

    return run


def test_limits_are_percentiles_and_each_band_pays_for_its_consumption(residual):
    rows = [*(f"HV,{100 * n},{1000 * n}" for n in range(1, 11)), "domestic,,5000", "Unmetered,,13000"]
    # That is a pound for each kWh.
    assert residual(*rows) == [
        ("Domestic", 1, None, 1, pytest.approx(5000 / 365), None),
        ("HV", 1, 400, 4, pytest.approx(10_000 / 4 / 365), None),
        ("HV", 2, 700, 3, pytest.approx(18_000 / 3 / 365), None),
        ("HV", 3, 900, 2, pytest.approx(17_000 / 2 / 365), None),
        ("HV", 4, None, 1, pytest.approx(10_000 / 365), None),
        ("Unmetered", 1, None, 1, None, 100),
    ]
    assert residual(*rows, year=2027)[0][4] == pytest.approx(5000 / 366)
    assert "13.698630" in residual(*rows, file_format="table")


def test_the_top_limit_for_transmission_is_the_93rd_percentile(residual):
    rows = residual(*(f"{group},{n},{n}" for group in ("EHV", "Transmission") for n in range(1, 101)))
    assert [row[2] for row in rows] == [40, 70, 85, None, 40, 70, 93, None]


def test_nesos_published_figures_give_its_published_tariff(part4, tmp_path):
    """NESO's final tariffs for 2026/27, Table B. Its 86,183.76 sites in LV1 are scaled to 40, and so are the pounds."""
    pounds, share, sites, published = Decimal(6_265_169_095), Decimal("0.029108"), Decimal("86183.76"), 5.797398
    rows = [f"LV MIC,{n},{share / 40 * 10**8 if n <= 40 else 0}" for n in range(1, 101)]
    (path := tmp_path / "sites.csv").write_text(
        "\n".join(["Group,Size,Annual kWh", *rows, f"Domestic,,{(1 - share) * 10**8}", ""])
    )
    out = part4("residual", path, "--pounds", round(pounds * 40 / sites, 2), "--year", 2026, "--format", "json")
    band = next(row for row in json.loads(out.out) if (row["group"], row["band"]) == ("LV MIC", 1))
    # The share is published to five figures, which leaves this much doubt.
    assert (band["sites"], band["gbp_per_site_per_day"]) == (40, pytest.approx(published, abs=0.0001))


def test_tied_sites_share_a_band_and_an_empty_band_has_no_tariff(residual):
    assert [row[2:5] for row in residual("LV no MIC,,50", "LV no MIC,50,50")] == [
        (50, 2, 100),
        (50, 0, None),
        (50, 0, None),
        (None, 0, None),
    ]


@given(st.lists(st.tuples(st.sampled_from(list(GROUPS)), st.integers(0, 20), st.integers(1, 10**6)), min_size=1))
def test_the_tariffs_recover_the_residual(rows):
    tariffs = band_tariffs([Site(group, Decimal(size), Decimal(kwh)) for group, size, kwh in rows], Decimal(1000), 2026)
    unmetered = sum(kwh for group, _, kwh in rows if group == "Unmetered")
    daily = sum((tariff.gbp_per_site_per_day or 0) * tariff.sites for tariff in tariffs)
    by_the_kwh = sum(tariff.p_per_kwh or 0 for tariff in tariffs)
    assert float(daily) * 365 + float(by_the_kwh) * unmetered / 100 == pytest.approx(1000)
    assert sum(tariff.sites for tariff in tariffs) == len(rows)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("LV MICK,5,5", "row 2, Group: .* the nearest is 'LV MIC'"),
        ("HV,,5", "row 2, Size: it is missing"),
        ("Domestic,,", "row 2, Annual kWh: it is missing"),
        ("HV,5,-5", "row 2, Annual kWh: '-5' is not between"),
        ("HV,5,0", "adds up to 0"),
    ],
)
def test_a_bad_site_is_refused(residual, row, cause):
    with pytest.raises(CommandError, match=cause):
        residual(row)


@pytest.fixture
def rebates(part4, tmp_path):
    def run(generator, *outages, file_format="json"):
        files = tmp_path / "generators.csv", tmp_path / "outages.csv"
        files[0].write_text(f"MPAN,Capacity MW,Voltage,Baseline minutes\n{mpan(1)},{generator}\n")
        rows = [outage if outage.startswith("2299") else f"{mpan(1)},{outage}" for outage in outages]
        files[1].write_text("\n".join(["MPAN,Start,End,Kind", *rows, ""]))
        out = part4("rebates", *files, "--year", 2025, "--format", file_format).out
        return tuple(json.loads(out)[0].values())[1:] if file_format == "json" else out

    return run


HOUR = "01/06/2025 10:00,01/06/2025 11:00"


@pytest.mark.parametrize(
    ("generator", "outages", "expected"),
    [
        ("10,HV,0", [f"{HOUR},fault"], (60, 20)),
        ("10,33 kV,", [f"{HOUR},Planned"], (30, 10)),
        ("10 MW,HV,15 minutes", [f"{HOUR},fault"], (60, 15)),
        ("10,EHV,15", [f"{HOUR},fault"], (60, 15)),
        ("10,HV,90", [f"{HOUR},fault"], (60, 0)),
        ("10,HV,0", [f"{HOUR},exempt"], (0, 0)),
        ("10,LV,0", [f"{HOUR},fault"], (60, 0)),
        ("2.5,HV,0", [f"{HOUR},fault"], (60, 5)),
        ("2.499,HV,0", [f"{HOUR},fault"], (60, 0)),
        ("10,HV,0", [], (0, 0)),
        ("90,HV,0", ["2025-06-01 10:00:00,2025-06-01 10:02:59,fault"], (0, 0)),
        ("90,HV,0", ["2025-06-01 10:00:45,2025-06-01 10:03:45,fault"], (3, 9)),
        ("30,HV,0", ["31/03/2025 22:00,01/04/2025 00:10,fault", "31/03/2026 23:58,01/04/2026 09:00,fault"], (12, 12)),
        ("30,HV,0", ["2025-03-31T22:00Z,2025-03-31T23:10Z,fault"], (10, 10)),
        ("30,HV,0", ["26/10/2025 00:30,26/10/2025 02:30,fault"], (180, 180)),
        ("30,HV,0", ["26/10/2025 01:30 BST,26/10/2025 01:30 GMT,fault"], (60, 60)),
        ("30,HV,0", [f"{HOUR},fault", f"{HOUR},fault", "01/06/2025 09:00,01/06/2025 12:00,planned"], (120, 120)),
    ],
)
def test_rebates(rebates, generator, outages, expected):
    assert rebates(generator, *outages) == expected


def test_the_table_shows_the_working(rebates):
    shown = rebates("10,HV,15", f"{HOUR},fault", "01/06/2025 10:30,01/06/2025 12:00,planned", file_format="table")
    assert f"{mpan(1)}: 25.00 pounds. 2 pounds x 10 MW x (90 - 15 baseline) minutes / 60" in shown
    assert "planned 90.00 30.00 0.5 30.00" in " ".join(shown.split())


@given(st.lists(st.tuples(st.integers(-30, 60), st.integers(0, 40), st.sampled_from(Kind)), max_size=8))
def test_each_minute_counts_once_at_its_highest_weight(spans):
    april = datetime(2025, 3, 31, 23, tzinfo=UTC)
    outages = [Outage(april + timedelta(minutes=a), april + timedelta(minutes=a + n), kind) for a, n, kind in spans]
    weights = {Kind.FAULT: 1, Kind.PLANNED: 0.5, Kind.EXEMPT: 0}
    by_minute = (max([0, *(weights[k] for a, n, k in spans if n >= 3 and a <= m < a + n)]) for m in range(100))
    assert rebate(Generator(mpan(1), Decimal(1), True), outages, 2025).minutes == sum(by_minute)


@pytest.mark.parametrize(
    ("outage", "cause"),
    [
        ("01/06/2025 10:00,01/06/2025 09:00,fault", "row 2, End: it is before the start"),
        ("01/06/2025 10:00,,fault", "row 2, End: it is missing"),
        (f"{HOUR},storm", "'storm' is not fault, planned or exempt"),
        (f"{mpan(2)},{HOUR},fault", "is not in the file of generators"),
        ("26/10/2025 01:30,26/10/2025 04:00,fault", "came twice when the clocks went back"),
        ("29/03/2026 01:30,29/03/2026 04:00,fault", "was skipped when the clocks went forward"),
    ],
)
def test_a_bad_outage_is_refused(rebates, outage, cause):
    with pytest.raises(CommandError, match=cause):
        rebates("10,HV,0", outage)
