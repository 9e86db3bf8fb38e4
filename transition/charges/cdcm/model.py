"""The five steps in order (paras 6-11), from a year's inputs to every tariff."""

from dataclasses import dataclass
from decimal import Decimal

from transition.charges.cdcm import (
    step1_costs,
    step2_loads,
    step2_rates,
    step2_users,
    step3_matching,
    step5_pass_through,
)
from transition.charges.cdcm.inputs import Inputs, Unworkable
from transition.charges.cdcm.parts import PLACES, Parts, rounded, total
from transition.charges.cdcm.step4_discounts import share_charged
from transition.charges.cdcm.structure import TARIFFS, Tariff

#: In pence. No real rate comes near it.
_ABSURD = 1e12


@dataclass(frozen=True)
class Rates:
    """One tariff after each step."""

    before_matching: Parts
    matched: Parts
    discounted: Parts
    unrounded: Parts
    #: Rounded once, at the end (para 14). None where the tariff has no such charge.
    final: tuple[Decimal | None, ...]


@dataclass(frozen=True)
class Result:
    inputs: Inputs
    costs: step1_costs.Costs
    uses: step2_users.Uses
    loads: step2_loads.Loads
    contributions: step2_rates.Contributions
    matching: step3_matching.Matching
    rates: dict[Tariff, Rates]


def run(inputs: Inputs) -> Result:
    costs = step1_costs.analyse(inputs)
    uses = step2_users.uses(inputs, costs)
    loads = step2_loads.estimate(inputs, costs, uses)
    contributions = step2_rates.allocate(inputs, costs, uses, loads)
    before = {user: total(parts.values()) for user, parts in contributions.items()}
    # Step 3's floors count what step 5 will add (para 94).
    pass_through = step5_pass_through.adders(inputs)
    matching = step3_matching.match(inputs, costs, before, pass_through)
    residual = {tariff: share.adder for share in matching.shares for tariff in share.band.tariffs}
    rates = {}
    for tariff in TARIFFS:
        matched = total([before[tariff.user], residual.get(tariff.all_the_way, Parts())])
        discounted = matched.weighted(share_charged(inputs, tariff))
        unrounded = discounted._replace(fixed=discounted.fixed + pass_through[tariff.user])
        rates[tariff] = Rates(before[tariff.user], matched, discounted, unrounded, _final(tariff, unrounded))
    return Result(inputs, costs, uses, loads, contributions, matching, rates)


def _final(tariff: Tariff, rates: Parts) -> tuple[Decimal | None, ...]:
    # NaN fails this comparison too.
    if not all(abs(rate) < _ABSURD for rate in rates):
        raise Unworkable(f"{tariff.name} comes to an impossible rate. Look for an input that is nearly 0 or is vast.")
    figures = zip(rates, PLACES, tariff.user.has, strict=True)
    return tuple(rounded(rate, places) if has else None for rate, places, has in figures)
