"""Step 2, last part: tariffs before revenue matching (paras 67-88)."""

from transition.charges.cdcm.inputs import Inputs, over
from transition.charges.cdcm.parts import Parts
from transition.charges.cdcm.step1_costs import Costs
from transition.charges.cdcm.step2_loads import Loads, maximum_kw
from transition.charges.cdcm.step2_users import Uses, load_coefficient
from transition.charges.cdcm.structure import DOMESTIC, NON_DOMESTIC, UNMETERED, Kind, User

SERVICE = "Service assets"
#: For each user, what each level and its service assets add to its rates.
Contributions = dict[User, dict[str, Parts]]


def allocate(inputs: Inputs, costs: Costs, uses: Uses, loads: Loads) -> Contributions:
    kva_for_each_mpan = _kva_for_each_mpan(inputs, costs)
    found: Contributions = {}
    for user, levels in uses.items():
        parts = {level: _from_level(inputs, costs, uses, loads, user, level) for level in levels}
        if user.kind is Kind.AGGREGATED:
            # Paras 82-83.
            parts = {level: each._replace(fixed=each.capacity * kva_for_each_mpan) for level, each in parts.items()}
        parts[SERVICE] = _from_service_assets(inputs, costs, loads, user)
        found[user] = {source: each.weighted(user.has) for source, each in parts.items()}
    return found


def _from_level(inputs: Inputs, costs: Costs, uses: Uses, loads: Loads, user: User, level: str) -> Parts:
    use, power_factor = uses[user][level], inputs.power_factor
    assets = costs.levels[level].assets_per_kw * costs.annuity_factor
    contributed = inputs.get("customer_contributions", user.voltage, level)
    # Pence a year for each kW at the meter, with and without the assets that customers have paid for.
    gross = 100 * (assets + loads.expenditure_per_kw[level]) * use.flow
    net = gross - 100 * assets * contributed * use.flow

    # Paras 68, 71 and 77. Generation's credits follow the time bands as demand's charges do (reading).
    hourly = net * (1 - use.standing_charge_factor) / inputs.hours
    red, amber, green = (hourly * coefficient for coefficient in use.pseudo_load_coefficients)

    # Paras 78 and 81.
    to_kva_day = use.standing_charge_factor / inputs.days / loads.levels[level].diversity * power_factor

    # Paras 87-88. Here a generator does use its own level.
    unrestricted = hourly * (1 if user.kind is Kind.GENERATION else load_coefficient(inputs, user))
    reactive = abs(unrestricted) * power_factor * inputs.get("reactive_ratios", level, "kVAr/kVA")
    return Parts(red, amber, green, 0.0, net * to_kva_day, gross * to_kva_day, reactive)


def _kva_for_each_mpan(inputs: Inputs, costs: Costs) -> float:
    """Para 83: one figure serves both aggregated tariffs."""
    users = (DOMESTIC, NON_DOMESTIC)
    return over(
        sum(maximum_kw(inputs, costs, user) for user in users) / inputs.power_factor,
        sum(costs.volumes[user].fixed for user in users),
        "In volumes, MPANs adds up to 0 for the aggregated tariffs",
    )


def _from_service_assets(inputs: Inputs, costs: Costs, loads: Loads, user: User) -> Parts:
    """Paras 85-86. Only their share of other expenditure is charged. Unmetered assets are for each MWh (para 36)."""
    pence = 100 * costs.service_assets[user] * loads.expenditure_rate
    return Parts(*[pence / 1000] * 3) if user is UNMETERED else Parts(fixed=pence / inputs.days)
