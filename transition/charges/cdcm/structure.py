"""The network levels (para 56), the kinds of user (paras 141 and 146) and their tariffs (paras 92A and 147)."""

from dataclasses import dataclass
from enum import Enum, auto

from transition.charges.cdcm.parts import Parts

EXIT = "Transmission exit"
DIRECT = "132kV/HV"
LV_CIRCUITS = "LV circuits"
#: From the top down.
NETWORK_LEVELS = ("132kV", "132kV/EHV", "EHV", "EHV/HV", DIRECT, "HV", "HV/LV", LV_CIRCUITS)
LEVELS = (EXIT, *NETWORK_LEVELS)
#: The level at which a user of each voltage is supplied.
SUPPLIED_AT = {"LV": LV_CIRCUITS, "LV Sub": "HV/LV", "HV": "HV"}
BANDS = (1, 2, 3, 4)
LDNO_LV, LDNO_HV = "LDNO LV", "LDNO HV"


class Kind(Enum):
    AGGREGATED = auto()
    RELATED = auto()
    SITE_SPECIFIC = auto()
    UNMETERED = auto()
    GENERATION = auto()


@dataclass(frozen=True, eq=False)
class User:
    """What the text calls a tariff before revenue matching."""

    name: str
    kind: Kind
    voltage: str
    #: 1 for each component that it has, and 0 for the others.
    has: Parts


_UNITS, _FIXED = Parts(1, 1, 1), Parts(1, 1, 1, 1)
_REACTIVE, _ALL = _FIXED._replace(reactive=1), Parts(1, 1, 1, 1, 1, 1, 1)

DOMESTIC = User("Domestic Aggregated", Kind.AGGREGATED, "LV", _FIXED)
NON_DOMESTIC = User("Non-Domestic Aggregated", Kind.AGGREGATED, "LV", _FIXED)
RELATED = {main: User(f"{main.name} (Related MPAN)", Kind.RELATED, "LV", _UNITS) for main in (DOMESTIC, NON_DOMESTIC)}
LV, LV_SUB, HV = (User(f"{voltage} Site Specific", Kind.SITE_SPECIFIC, voltage, _ALL) for voltage in SUPPLIED_AT)
UNMETERED = User("Unmetered Supplies", Kind.UNMETERED, "LV", _UNITS)
DEMAND = (DOMESTIC, RELATED[DOMESTIC], NON_DOMESTIC, RELATED[NON_DOMESTIC], LV, LV_SUB, HV, UNMETERED)
_NO_REACTIVE = " no RP charge"
GENERATION = (
    *(User(f"{voltage} Generation Aggregated", Kind.GENERATION, voltage, _FIXED) for voltage in ("LV", "LV Sub")),
    *(
        User(f"{voltage} Generation Site Specific{ending}", Kind.GENERATION, voltage, has)
        for voltage in SUPPLIED_AT
        for ending, has in (("", _REACTIVE), (_NO_REACTIVE, _FIXED))
    ),
)
USERS = (*DEMAND, *GENERATION)


@dataclass(frozen=True, eq=False)
class Tariff:
    """Tariffs have their 2022/23 names. The draft's "Aggregated or CT" tariffs are the same ones."""

    name: str
    user: User
    #: Its residual charging band, if it pays the residual. Domestic and unmetered users have one band each.
    band: int | None = None
    #: For an LDNO tariff: where the LDNO is connected, and the all-the-way tariff that it mirrors.
    boundary: str = ""
    mirrors: "Tariff | None" = None

    @property
    def all_the_way(self) -> "Tariff":
        return self.mirrors or self


def _all_the_way(user: User) -> list[Tariff]:
    if user is DOMESTIC:
        return [Tariff(f"{user.name} with Residual", user, 1)]
    if user.kind in (Kind.AGGREGATED, Kind.SITE_SPECIFIC):
        return [Tariff(f"{user.name} No Residual", user), *(Tariff(f"{user.name} Band {n}", user, n) for n in BANDS)]
    return [Tariff(user.name, user, 1 if user is UNMETERED else None)]


ALL_THE_WAY = tuple(tariff for user in USERS for tariff in _all_the_way(user))
TARIFFS = (
    *ALL_THE_WAY,
    *(
        Tariff(f"{boundary}: {tariff.name}", tariff.user, tariff.band, boundary, tariff)
        for boundary in (LDNO_LV, LDNO_HV)
        for tariff in ALL_THE_WAY
        if (boundary == LDNO_HV or tariff.user.voltage == "LV") and not tariff.name.endswith(_NO_REACTIVE)
    ),
)
TARIFF_NAMED = {tariff.name: tariff for tariff in TARIFFS}
