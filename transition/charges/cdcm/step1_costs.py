"""Step 1: analyse costs (paras 15-54), as far as each level's assets for each kW (paras 57-60)."""

from dataclasses import dataclass
from math import expm1, log1p

from transition.charges.cdcm.inputs import Inputs
from transition.charges.cdcm.parts import Parts, total
from transition.charges.cdcm.step4_discounts import share_charged
from transition.charges.cdcm.structure import (
    ALL_THE_WAY,
    DIRECT,
    EXIT,
    LEVELS,
    SUPPLIED_AT,
    TARIFFS,
    USERS,
    Tariff,
    User,
)
from transition.charges.cdcm.tables import THROUGH_DIRECT


@dataclass(frozen=True)
class Level:
    #: The share of the load below it that passes through it.
    route: float
    #: Zero for a level that the network lacks, as Scotland's lacks 132kV.
    loss_factor: float
    #: One plus the diversity allowance between its exit and the GSP Group.
    diversity: float
    modelled_kw: float
    assets_per_kw: float


@dataclass(frozen=True)
class Costs:
    levels: dict[str, Level]
    annuity_factor: float
    #: Pounds for each user; for unmetered supplies, for each MWh a year.
    service_assets: dict[User, float]
    other_expenditure: float
    #: Each all-the-way tariff's volumes with its LDNO forms', and those added up for each user.
    tariff_volumes: dict[Tariff, Parts]
    volumes: dict[User, Parts]


def analyse(inputs: Inputs) -> Costs:
    combined = _combined_volumes(inputs)
    return Costs(
        {level: _level(inputs, level) for level in LEVELS},
        _annuity_factor(inputs),
        _service_assets(inputs),
        _other_expenditure(inputs),
        combined,
        {user: total(combined[tariff] for tariff in ALL_THE_WAY if tariff.user is user) for user in USERS},
    )


def _level(inputs: Inputs, level: str) -> Level:
    """Paras 58-60. The flow is the model's MW, over the GSP Group's diversity and the level's losses."""
    assets, route = inputs.get("network_assets", level, "Asset cost"), _route(inputs, level)
    loss_factor = _loss_factor(inputs, level, needed=assets > 0 or level in SUPPLIED_AT.values())
    at_peak = 1000 * inputs.divisor("general", "Network model MW") / _diversity(inputs, EXIT)
    kw = at_peak * route / loss_factor if loss_factor else 0.0
    return Level(route, loss_factor, _diversity(inputs, level), kw, assets / kw if kw else 0.0)


def _route(inputs: Inputs, level: str) -> float:
    """Load that is transformed straight from 132kV to HV misses the three levels between (reading)."""
    direct = inputs.get("general", THROUGH_DIRECT)
    return direct if level == DIRECT else 1 - direct if level in ("132kV/EHV", "EHV", "EHV/HV") else 1.0


def _loss_factor(inputs: Inputs, level: str, needed: bool) -> float:
    """Para 47. 132kV/HV has the losses of EHV/HV (reading)."""
    if level == EXIT:
        return 1.0
    cell = ("loss_factors", "EHV/HV" if level == DIRECT else level, "Loss adjustment factor")
    return inputs.divisor(*cell) if needed else inputs.get(*cell)


def _diversity(inputs: Inputs, level: str) -> float:
    """Paras 26-28. The allowances compound downwards, and 132kV/HV has that of 132kV (readings)."""
    above = LEVELS[: LEVELS.index("132kV" if level == DIRECT else level) + 1]
    factor = 1.0
    for row in ("GSP Group", *above):
        factor *= 1 + inputs.get("diversity_allowances", row, "Diversity allowance")
    return factor


def _annuity_factor(inputs: Inputs) -> float:
    """Para 57: a level annuity, rate / (1 - (1 + rate) ^ -years)."""
    rate, years = inputs.get("general", "Rate of return"), inputs.divisor("general", "Annuity period")
    return rate / -expm1(-years * log1p(rate)) if rate > 0 else 1 / years


def _service_assets(inputs: Inputs) -> dict[User, float]:
    """Paras 32-37."""
    assets = {user.name: 0.0 for user in USERS}
    for (table, user, model), extent in inputs.cells.items():
        if table == "service_model_use":
            assets[user] += extent * inputs.get("service_models", model, "Asset cost")
    return {user: assets[user.name] for user in USERS}


def _other_expenditure(inputs: Inputs) -> float:
    """Para 39."""
    indirect = inputs.get("expenditure", "Indirect costs") * inputs.get("expenditure", "Proportion of indirect costs")
    return inputs.get("expenditure", "Direct operating costs") + indirect + inputs.get("expenditure", "Network rates")


def _combined_volumes(inputs: Inputs) -> dict[Tariff, Parts]:
    """Paras 52-53. An LDNO volume is weighted by one less its discount, not by the discount itself (reading)."""
    forms: dict[Tariff, list[Parts]] = {tariff: [] for tariff in ALL_THE_WAY}
    for tariff in TARIFFS:
        forms[tariff.all_the_way].append(inputs.volumes(tariff).weighted(share_charged(inputs, tariff)))
    return {tariff: total(volumes) for tariff, volumes in forms.items()}
