"""Step 2, second part: the load at each level, and the expenditure that it bears (paras 61-66 and 80)."""

from dataclasses import dataclass

from transition.charges.cdcm.inputs import Inputs, over
from transition.charges.cdcm.step1_costs import Costs
from transition.charges.cdcm.step2_users import Uses
from transition.charges.cdcm.structure import EXIT, LEVELS, LV_CIRCUITS, UNMETERED, Kind, User


@dataclass(frozen=True)
class Load:
    #: At the level's peak, as forecast units imply.
    peak_kw: float
    #: The part of that which standing charges pay for, and the maximum load on which they are levied.
    standing_kw: float
    chargeable_kw: float
    #: One plus the diversity allowance.
    diversity: float

    @property
    def kw(self) -> float:
        """Para 62: the estimate is made to match the volumes that are charged for."""
        return self.peak_kw - self.standing_kw + self.chargeable_kw / self.diversity


@dataclass(frozen=True)
class Loads:
    levels: dict[str, Load]
    notional_assets: float
    #: Other expenditure in a year for each pound of notional assets.
    expenditure_rate: float
    #: Pounds for each kW in a year.
    expenditure_per_kw: dict[str, float]


def estimate(inputs: Inputs, costs: Costs, uses: Uses) -> Loads:
    levels = {level: _load(inputs, costs, uses, level) for level in LEVELS}
    # Paras 63-64.
    assets = sum(costs.levels[level].assets_per_kw * load.kw for level, load in levels.items()) + sum(
        costs.service_assets[user] * (sum(volumes.units) if user is UNMETERED else volumes.fixed)
        for user, volumes in costs.volumes.items()
    )
    # Paras 65-66. Exit charges fall on the exit level alone.
    rate = over(costs.other_expenditure, assets, "From network_assets and volumes, notional assets come to 0 or less")
    per_kw = {level: rate * costs.levels[level].assets_per_kw for level in LEVELS}
    per_kw[EXIT] = over(
        inputs.get("expenditure", "Transmission exit charges"),
        levels[EXIT].kw,
        f"From volumes and peaking_probabilities, the load at {EXIT} comes to 0 or less",
    )
    return Loads(levels, assets, rate, per_kw)


def _load(inputs: Inputs, costs: Costs, uses: Uses, level: str) -> Load:
    """Paras 61-62."""
    here = {user: levels[level] for user, levels in uses.items() if level in levels}
    peak, mwh_to_kw = {}, 1000 / inputs.hours
    for user, use in here.items():
        bands = zip(costs.volumes[user].units, use.pseudo_load_coefficients, strict=True)
        peak[user] = sum(mwh * coefficient for mwh, coefficient in bands) * mwh_to_kw * use.flow
    standing = sum(peak[user] * use.standing_charge_factor for user, use in here.items())
    chargeable = sum(
        maximum_kw(inputs, costs, user) * use.flow * use.standing_charge_factor
        for user, use in here.items()
        if use.standing_charge_factor
    )
    diversity = costs.levels[level].diversity
    if level == LV_CIRCUITS:
        # Para 80, with unmetered load on both sides (reading).
        diversity = over(
            chargeable + maximum_kw(inputs, costs, UNMETERED),
            standing + peak[UNMETERED],
            f"From load_characteristics and peaking_probabilities, the load at {level} comes to 0 or less",
        )
    return Load(sum(peak.values()), standing, chargeable, diversity)


def maximum_kw(inputs: Inputs, costs: Costs, user: User) -> float:
    """Para 80: agreed and exceeded capacity, or else an estimate. A Related MPAN adds to neither (reading)."""
    volumes = costs.volumes[user]
    if user.kind is Kind.SITE_SPECIFIC:
        return (volumes.capacity + volumes.exceeded_capacity) * inputs.power_factor
    if user.kind is Kind.RELATED:
        return 0.0
    return sum(volumes.units) * 1000 / inputs.hours / inputs.divisor("load_characteristics", user.name, "Load factor")
