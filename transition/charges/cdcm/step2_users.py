"""Step 2, first part: how each kind of user loads each level (paras 62, 70 and 74-76)."""

from dataclasses import dataclass

from transition.charges.cdcm.inputs import Inputs, over
from transition.charges.cdcm.step1_costs import Costs
from transition.charges.cdcm.structure import (
    DIRECT,
    DOMESTIC,
    HV,
    LEVELS,
    LV,
    LV_CIRCUITS,
    LV_SUB,
    NON_DOMESTIC,
    RELATED,
    SUPPLIED_AT,
    USERS,
    Kind,
    User,
)

#: Para 74.
_STANDING: dict[User, dict[str, float]] = {
    **{user: {LV_CIRCUITS: 1} for user in (DOMESTIC, NON_DOMESTIC, *RELATED.values())},
    LV: {"HV": 0.2, "HV/LV": 1, LV_CIRCUITS: 1},
    LV_SUB: {"HV": 1, "HV/LV": 1},
    HV: {"EHV": 0.2, "EHV/HV": 1, "HV": 1},
}


@dataclass(frozen=True)
class Use:
    """One user's use of one level."""

    #: kW at the level for each kW at the meter: the user's loss factor over the level's, times its share of the route.
    flow: float
    #: For each time band. They are zero at a generator's own level (paras 62 and 71).
    pseudo_load_coefficients: tuple[float, ...]
    standing_charge_factor: float


#: For each user, the levels from the exit down to its own.
Uses = dict[User, dict[str, Use]]


def uses(inputs: Inputs, costs: Costs) -> Uses:
    return {user: _uses(inputs, costs, user) for user in USERS}


def _uses(inputs: Inputs, costs: Costs, user: User) -> dict[str, Use]:
    own, shares = SUPPLIED_AT[user.voltage], _shares_of_year(inputs, user)
    correction, standing = _correction(inputs, costs, user, shares[0]), _standing_charge_factors(costs, user)
    found = {}
    for name in LEVELS[: LEVELS.index(own) + 1]:
        level = costs.levels[name]
        flow = level.route * costs.levels[own].loss_factor / level.loss_factor if level.loss_factor else 0.0
        factor = 0.0 if user.kind is Kind.GENERATION and name == own else correction
        # Para 70(c)(iii).
        coefficients = (factor * p / share for p, share in zip(_peaking(inputs, user, name), shares, strict=True))
        found[name] = Use(flow, tuple(coefficients), standing.get(name, 0.0))
    return found


def _shares_of_year(inputs: Inputs, user: User) -> list[float]:
    """Paras 40-41. The hours that are given are scaled to fill the year (reading)."""
    row, *bands = ("Unmetered", "Black", "Yellow") if user.kind is Kind.UNMETERED else ("Metered", "Red", "Amber")
    hours = [inputs.divisor("time_band_hours", row, band) for band in (*bands, "Green")]
    return [each / sum(hours) for each in hours]


def _peaking(inputs: Inputs, user: User, level: str) -> tuple[float, float, float]:
    """Paras 48-49. Yellow has what black leaves of red and amber (reading)."""
    red, amber, green, black = (
        inputs.get("peaking_probabilities", level, band) for band in ("Red", "Amber", "Green", "Black")
    )
    return (black, red + amber - black, green) if user.kind is Kind.UNMETERED else (red, amber, green)


def _correction(inputs: Inputs, costs: Costs, user: User, red_share: float) -> float:
    """Para 70(c)(i)-(ii): load at the system peak, over mean load in the red band.

    A tariff shares it with its Related MPAN form (para 52A). For generation it is -1 (reading of para 71).
    """
    if user.kind is Kind.GENERATION:
        return -1.0
    family = next((pair for pair in RELATED.items() if user in pair), (user,))
    at_peak = sum(sum(costs.volumes[each].units) * load_coefficient(inputs, each) for each in family)
    in_red = sum(costs.volumes[each].red for each in family) / red_share
    return over(at_peak, in_red, f"In volumes, Red/black MWh adds up to 0 for {family[0].name}")


def load_coefficient(inputs: Inputs, user: User) -> float:
    """Load at the system peak over mean load: the coincidence factor over the load factor (para 42)."""
    coincidence = inputs.get("load_characteristics", user.name, "Coincidence factor")
    return coincidence / inputs.divisor("load_characteristics", user.name, "Load factor") if coincidence else 0.0


def _standing_charge_factors(costs: Costs, user: User) -> dict[str, float]:
    """Paras 74-76."""
    factors = _STANDING.get(user, {})
    return factors | {DIRECT: factors.get("EHV/HV", 0), "132kV": factors.get("EHV", 0) * costs.levels[DIRECT].route}
