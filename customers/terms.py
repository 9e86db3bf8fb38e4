"""The industry's fixed vocabularies. Free of Django, so that the rules can use them."""

from enum import StrEnum
from functools import cache
from typing import Any


class Metering(StrEnum):
    CT = "CT"
    WHOLE_CURRENT = "Whole current"
    UNMETERED = "Unmetered"


class Voltage(StrEnum):
    LV = "LV"
    LV_SUB = "LV Sub"
    HV = "HV"
    EHV = "EHV"


class Route(StrEnum):
    P432 = "P432"
    MHHS = "MHHS"


class Nation(StrEnum):
    """Whose bank holidays a distributor keeps."""

    ENGLAND = "england"
    WALES = "wales"
    SCOTLAND = "scotland"


CONNECTION_TYPES = ("W", "L", "H", "E", "U")
MEASUREMENT_CLASSES = tuple("ABCDEFG")

#: Each DNO's distributor ID, with its GSP group and area. Every other ID is an IDNO's.
DNO_AREAS = {
    "10": ("_A", "Eastern"),
    "11": ("_B", "East Midlands"),
    "12": ("_C", "London"),
    "13": ("_D", "Merseyside and North Wales"),
    "14": ("_E", "Midlands"),
    "15": ("_F", "Northern"),
    "16": ("_G", "North Western"),
    "17": ("_P", "North Scotland"),
    "18": ("_N", "South Scotland"),
    "19": ("_J", "South Eastern"),
    "20": ("_H", "Southern"),
    "21": ("_K", "South Wales"),
    "22": ("_L", "South Western"),
    "23": ("_M", "Yorkshire"),
}
#: Each DNO's market participant ID, by which Elexon's market data names it.
DNO_PARTICIPANTS = dict(
    zip(DNO_AREAS, "EELC EMEB LOND MANW MIDE NEEB NORW HYDE SPOW SEEB SOUT SWAE SWEB YELG".split(), strict=True)  # noqa: SIM905
)
GSP_GROUPS = tuple(sorted(group for group, _ in DNO_AREAS.values()))


def implied_by(connection_type: str, measurement_class: str, profile_class: int | None) -> dict[str, Any]:
    """The values that follow from these, until a register gives them."""
    return _implied_by(connection_type, measurement_class, profile_class).copy()


@cache
def _implied_by(kind: str, measurement_class: str, profile_class: int | None) -> dict[str, Any]:
    return {
        "metering": {"W": Metering.WHOLE_CURRENT, "U": Metering.UNMETERED}.get(kind, Metering.CT),
        "voltage": {"H": Voltage.HV, "E": Voltage.EHV}.get(kind, Voltage.LV),
        "route": Route.P432 if measurement_class in ("C", "E") and not kind else Route.MHHS,
        "domestic": profile_class in (1, 2),
    }


def usual_nation(distributor_id: str) -> Nation:
    return {"17": Nation.SCOTLAND, "18": Nation.SCOTLAND, "21": Nation.WALES}.get(distributor_id, Nation.ENGLAND)


def nation_of(gsp_group: str) -> Nation | None:
    """None if it is not known. _D has parts of England and of Wales, which keep the same bank holidays."""
    return next((usual_nation(pk) for pk, (group, _) in DNO_AREAS.items() if group == gsp_group), None)


def choices(vocabulary: type[StrEnum]) -> list[tuple[str, str]]:
    """A vocabulary as choices for a model or form field."""
    return [(term.value, term[0].upper() + term[1:].replace("_", " ")) for term in vocabulary]
