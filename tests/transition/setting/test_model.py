"""The model's properties, on invented inputs, and its agreement with published tariffs."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.model_inputs import REVENUE, altered
from transition.charges.cdcm.inputs import Unworkable
from transition.charges.cdcm.model import run
from transition.charges.cdcm.parts import Parts, rounded
from transition.charges.cdcm.reconciliation import reconcile
from transition.charges.cdcm.scenario import Scenario, compare
from transition.charges.cdcm.structure import BANDS, TARIFF_NAMED, Kind

pytestmark = pytest.mark.once
BASE = altered()


def rates(result, name):
    return result.rates[TARIFF_NAMED[name]].unrounded


@st.composite
def networks(draw):
    """Every cost and volume is varied, and the revenue runs from a deep surplus to a large shortfall."""
    random = draw(st.randoms(use_true_random=True))
    varied = ("volumes", "network_assets", "service_models", "ldno_discounts", "diversity_allowances")
    cells = {cell: n * random.uniform(0.3, 1.9) for cell, n in BASE.cells.items() if cell[0] in varied}
    cells["general", "Proportion of load through 132kV/HV", "value"] = draw(st.sampled_from([0, 0.4, 1]))
    cells["general", "Days in charging year", "value"] = draw(st.sampled_from([365, 366]))
    at_cost = run(altered(cells)).matching.before_matching
    return altered(cells | {REVENUE: 10.32e6 + at_cost * draw(st.sampled_from([0.02, 0.4, 0.7, 0.9, 1, 1.5, 3]))})


@pytest.mark.parametrize("distributor", ["12", "20", "22"])
def test_every_published_rate_comes_out_to_the_last_digit(samples, part4, distributor):
    printed = part4("cdcm", samples / f"cdcm/{distributor}-inputs.csv", "--format", "csv").out.splitlines()
    assert printed == (samples / f"cdcm/{distributor}-published.csv").read_text().splitlines()
    assert sum(bool(cell) for line in printed[1:] for cell in line.split(",")[1:]) == 411


@given(networks())
def test_revenue_matches_the_target_before_rounding(inputs):
    result = run(inputs)
    found = reconcile(result)
    assert found.raised - found.unreturned == pytest.approx(found.target, abs=0.01)
    for share in result.matching.shares:
        if share.unreturned:
            lowest = [min(result.rates[tariff].unrounded[n] for tariff in share.band.tariffs) for n in range(4)]
            assert lowest == pytest.approx([0] * 4, abs=1e-9)


@given(networks())
def test_no_floor_is_crossed(inputs):
    demand = [each for tariff, each in run(inputs).rates.items() if tariff.user.kind is not Kind.GENERATION]
    assert min(min(each.unrounded) for each in demand) > -1e-9
    assert not any(rate.is_signed() for each in demand for rate in each.final if rate is not None)


def test_a_surplus_comes_off_the_fixed_charge_and_then_off_unit_rates_equally():
    result = run(altered({REVENUE: run(BASE).matching.before_matching * 0.9}))
    plain, banded = (rates(result, f"Non-Domestic Aggregated {ending}") for ending in ("No Residual", "Band 4"))
    assert (banded.fixed, banded.green) == pytest.approx((0, 0), abs=1e-9)
    assert plain.red - banded.red == pytest.approx(plain.amber - banded.amber)
    assert plain.red - banded.red > plain.green > 0
    assert reconcile(result).difference == pytest.approx(0, abs=0.01)


def with_hv_sites(sites):
    cells = {("volumes", f"HV Site Specific Band {n}", "MPANs"): each for n, each in zip(BANDS, sites, strict=True)}
    result = run(altered(cells, without=lambda cell: cell[1].startswith("LDNO HV: HV Site")))
    return result, [[t.band for t in each.band.tariffs] for each in result.matching.shares if "HV" in each.band.name]


@given(st.lists(st.sampled_from([0, 0.5, 1, 1.99, 2, 50]), min_size=4, max_size=4).filter(any))
def test_bands_under_two_sites_merge(sites):
    result, groups = with_hv_sites(sites)
    assert [n for group in groups for n in group] == [1, 2, 3, 4]
    assert len(groups) == 1 or all(sum(sites[n - 1] for n in group) >= 2 for group in groups)
    assert (len(groups) == 4) == (min(sites) >= 2)
    assert all(len({rates(result, f"HV Site Specific Band {n}") for n in group}) == 1 for group in groups)
    assert reconcile(result).difference == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize(
    ("sites", "groups"),
    [
        ([9, 1, 9, 9], [[1, 2], [3], [4]]),
        ([9, 9, 1, 9], [[1], [2, 3], [4]]),
        ([9, 9, 9, 1], [[1], [2], [3, 4]]),
        ([1, 9, 9, 1], [[1, 2], [3, 4]]),
        ([0, 1, 9, 9], [[1, 2, 3], [4]]),
        ([9, 9, 0, 1], [[1], [2, 3, 4]]),
        ([1, 0, 0, 9], [[1, 2, 3, 4]]),
    ],
)
def test_bands_merge_in_the_order_of_para_92c(sites, groups):
    assert with_hv_sites(sites)[1] == groups


@given(st.lists(st.sampled_from(sorted(BASE.cells)), max_size=60), st.sampled_from([0, 1e-300, 1e-11]))
def test_zeros_give_a_refusal_or_finite_rates(cells, zero):
    try:
        result = run(altered({cell: zero for cell in cells if cell[1] != "Days in charging year"}))
    except Unworkable as refusal:
        said = str(refusal)
        assert "must divide" in said or "impossible rate" in said
    else:
        assert all(rate.is_finite() for each in result.rates.values() for rate in each.final if rate is not None)


def test_a_network_with_no_132kv_needs_no_figures_for_it():
    lacking = ("132kV", "132kV/EHV", "132kV/HV", "Proportion of load through 132kV/HV")
    result = run(altered(without=lambda cell: cell[1] in lacking))
    assert result.contributions[TARIFF_NAMED["HV Site Specific Band 1"].user]["132kV"] == Parts()
    assert reconcile(result).difference == pytest.approx(0, abs=0.01)


def test_adders_that_are_not_given_are_worked_out_and_not_discounted():
    edcm = {("edcm_customers", row, "MPANs"): 20_000 for row in ("Domestic", "All metered demand")}
    result = run(altered(edcm, without=lambda cell: cell[0] == "pass_through_adders"))

    def added(name):
        return rates(result, name).fixed - result.rates[TARIFF_NAMED[name]].discounted.fixed

    last_resort = added("LDNO HV: Domestic Aggregated with Residual") - added("HV Site Specific Band 1")
    assert last_resort == pytest.approx(1.9e6 * 100 / (1_020_000 + 20_000) / 365)
    assert added("HV Site Specific Band 1") > 0 == added("HV Generation Site Specific")


def test_halves_round_away_from_zero():
    assert [str(rounded(n, 2)) for n in (2.675, -2.675, 1.005, -0.001)] == ["2.68", "-2.68", "1.01", "0.00"]
    assert rounded(0.0004999, 3) == Decimal(0)


def moving(sites):
    scenario, volumes = Scenario(), Parts(10, 40, 50, 1, 100).times(sites)
    scenario.leave(TARIFF_NAMED["Non-Domestic Aggregated Band 4"], volumes)
    scenario.join(TARIFF_NAMED["LV Site Specific Band 2"], volumes)
    return scenario


def test_what_some_pay_more_others_pay_less():
    found = compare(run(BASE), moving(2000))
    assert abs(found.moving.change) > 1e5
    assert sum(bill.change for bill in found.staying.values()) == pytest.approx(-found.moving.change, abs=0.01)
    # The band gains sites that use less than its mean, so each site's part of its residual falls.
    assert found.staying[TARIFF_NAMED["LV Site Specific Band 2"]].change_for_each < 0


def test_more_cannot_move_than_is_there():
    with pytest.raises(Unworkable, match=r"take 200,000.00 from Non-Domestic Aggregated Band 4, Red/black MWh, where"):
        compare(run(BASE), moving(20_000))
