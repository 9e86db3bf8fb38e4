"""Step 3: match revenues (paras 89-95)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from transition.charges.cdcm.inputs import Inputs, over
from transition.charges.cdcm.parts import Parts, pounds, total
from transition.charges.cdcm.step1_costs import Costs
from transition.charges.cdcm.structure import (
    ALL_THE_WAY,
    BANDS,
    DOMESTIC,
    HV,
    LV,
    LV_SUB,
    NON_DOMESTIC,
    RELATED,
    UNMETERED,
    Tariff,
    User,
)

#: Para 92A: the users that share each set of charging bands.
_GROUPS = {"LV no MIC": (NON_DOMESTIC,), "LV MIC": (LV, LV_SUB), "HV": (HV,)}
#: Para 92C, in its order of preference.
_GROUPINGS = (
    ((1,), (2,), (3,), (4,)),
    ((1, 2), (3,), (4,)),
    ((1,), (2, 3), (4,)),
    ((1,), (2,), (3, 4)),
    ((1, 2), (3, 4)),
    ((1, 2, 3), (4,)),
    ((1,), (2, 3, 4)),
    ((1, 2, 3, 4),),
)


@dataclass(frozen=True)
class Band:
    """A charging band, or several that have been merged."""

    name: str
    tariffs: list[Tariff]
    volumes: Parts
    #: Its consumption, with that of its Related MPANs.
    mwh: float


@dataclass(frozen=True)
class Share:
    """A band's part of the residual."""

    band: Band
    pounds: float
    #: What is added to each of its tariffs.
    adder: Parts
    #: Surplus that cannot be given back, as every rate has reached its floor.
    unreturned: float


@dataclass(frozen=True)
class Matching:
    target: float
    before_matching: float
    shares: list[Share]


def match(inputs: Inputs, costs: Costs, rates: Mapping[User, Parts], pass_through: Mapping[User, float]) -> Matching:
    target = _target(inputs)
    raised = sum(pounds(costs.volumes[user], each, inputs.days) for user, each in rates.items())
    bands = _bands(inputs, costs)
    # Paras 91-92 and 92D. Generation takes no part (para 95).
    per_mwh = over(target - raised, sum(band.mwh for band in bands), "In volumes, no band has any consumption")
    return Matching(target, raised, [_share(band, per_mwh * band.mwh, rates, pass_through, inputs) for band in bands])


def _target(inputs: Inputs) -> float:
    """Paras 89-90A."""
    allowed = ("Total allowed revenue", "Other revenue recovered by Use of System Charges")
    apart = (
        "Revenue raised outside the CDCM",
        "Supplier of Last Resort pass-through",
        "Eligible Bad Debt pass-through",
    )
    return sum(inputs.get("revenue", row) for row in allowed) - sum(inputs.get("revenue", row) for row in apart)


def _bands(inputs: Inputs, costs: Costs) -> list[Band]:
    def band(name: str, users: Sequence[User], numbers: Sequence[int]) -> Band:
        tariffs = [tariff for tariff in ALL_THE_WAY if tariff.user in users and tariff.band in numbers]
        volumes = total(costs.tariff_volumes[tariff] for tariff in tariffs)
        related = sum(_related_mwh(inputs, costs, tariff) for tariff in tariffs)
        return Band(name, tariffs, volumes, sum(volumes.units) + related)

    bands = [band("Domestic", [DOMESTIC], [1])]
    for group, users in _GROUPS.items():
        sites = {n: band(group, users, [n]).volumes.fixed for n in BANDS}
        bands += [band(f"{group} band {' + '.join(map(str, run))}", users, run) for run in _grouping(sites)]
    return [*bands, band("Unmetered", [UNMETERED], [1])]


def _related_mwh(inputs: Inputs, costs: Costs, tariff: Tariff) -> float:
    if tariff.user not in RELATED:
        return 0.0
    cell = ("related_mpan_bands", f"Band {tariff.band}", "Share of consumption")
    return sum(costs.volumes[RELATED[tariff.user]].units) * (1 if tariff.user is DOMESTIC else inputs.get(*cell))


def _grouping(sites: Mapping[int, float]) -> Sequence[Sequence[int]]:
    """The first that leaves no band with under two sites. Where paras 92B and 92C differ, 92C decides (reading)."""
    enough = (runs for runs in _GROUPINGS if all(sum(sites[n] for n in run) >= 2 for run in runs))
    return next(enough, _GROUPINGS[-1])


def _share(
    band: Band, residual: float, rates: Mapping[User, Parts], pass_through: Mapping[User, float], inputs: Inputs
) -> Share:
    users = {tariff.user for tariff in band.tariffs}
    fixed, by_the_unit = 0.0, residual
    if residual and UNMETERED not in users:
        # Para 92(c).
        wanted = over(100 * residual / inputs.days, band.volumes.fixed, f"In volumes, {band.name} has 0 MPANs")
        # Paras 94 and 94A: the first of the band's tariffs to reach zero sets the floor for all.
        room = max(0.0, min(rates[user].fixed + pass_through[user] for user in users))
        fixed = max(wanted, -room)
        by_the_unit = (wanted - fixed) * band.volumes.fixed * inputs.days / 100
    rooms = [max(0.0, min(rates[user][n] for user in users)) for n in range(3)]
    (red, amber, green), unreturned = _unit_adders(by_the_unit, band.volumes.units, rooms)
    return Share(band, residual, Parts(red, amber, green, fixed), unreturned)


def _unit_adders(residual: float, mwh: Sequence[float], rooms: Sequence[float]) -> tuple[list[float], float]:
    """Paras 92D-94: one adder for all unit rates, except that each stops at zero. Also gives the surplus left over."""
    if residual >= 0:
        return [residual / 10 / sum(mwh) if residual else 0.0] * len(mwh), 0.0
    surplus, falling = -residual, sorted(zip(rooms, mwh, strict=True))
    while falling:
        units = sum(each for _, each in falling)
        if units and (cut := surplus / 10 / units) <= falling[0][0]:
            return [-min(cut, room) for room in rooms], 0.0
        room, floored = falling.pop(0)
        surplus -= 10 * room * floored
    return [-room for room in rooms], surplus
