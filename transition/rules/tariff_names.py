"""The tariffs that a Part 4 point can take (para 135A), and what their names say."""

import re

_AGGREGATED = "Non-Domestic Aggregated or CT"
#: Each family, with the stem that the transmission residual's bands have for it.
_FAMILIES = {_AGGREGATED: "LV_NoMIC_", "LV Site Specific": "LV", "LV Sub Site Specific": "LV", "HV Site Specific": "HV"}
_BANDS = (1, 2, 3, 4)

#: Each tariff's Transmission Demand Residual band (CUSC 14.15.137), or None where it pays no residual.
RESIDUAL_BAND: dict[str, str | None] = {
    "Domestic Aggregated or CT with Residual": "Domestic",
    "Domestic Aggregated (Related MPAN)": None,
    "Non-Domestic Aggregated (Related MPAN)": None,
    **{
        f"{family} Band {n}" if n else f"{family} No Residual": f"{stem}{n}" if n else None
        for family, stem in _FAMILIES.items()
        for n in (0, *_BANDS)
    },
}
NAMES = tuple(RESIDUAL_BAND)
RESIDUAL_BANDS = tuple(dict.fromkeys(filter(None, RESIDUAL_BAND.values())))
UNKNOWN_BAND = "Unknown"


def _key(name: str) -> str:
    """Schedules differ in case and spacing, and older ones lack "or CT"."""
    return re.sub("orct|withresidual", "", re.sub("[^a-z0-9]", "", name.lower()))


_BY_KEY = {_key(name): name for name in NAMES}


def recognise(name: str) -> str | None:
    return _BY_KEY.get(_key(name))


def is_site_specific(name: str) -> bool:
    return "Site Specific" in name


def band_in(name: str) -> int | None:
    return int(name[-1]) if name[:-1].endswith(" Band ") else None


def residual_band(name: str) -> str | None:
    """A family's name alone is a Final Demand Site whose band is not known."""
    return UNKNOWN_BAND if name in _FAMILIES else RESIDUAL_BAND.get(name)


def band_label(band: str) -> str:
    found = re.fullmatch(r"(LV_NoMIC_|LV|HV)([1-4])", band)
    groups = {"LV_NoMIC_": "LV no MIC", "LV": "LV MIC", "HV": "HV"}
    return f"{groups[found[1]]} band {found[2]}" if found else band
