"""Setting the Transmission Demand Residual's bands and tariffs (CUSC 14.15.137 and 14.15.139, as in CMP388)."""

from bisect import bisect_left
from calendar import isleap
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from customers.common.errors import Refusal

_UNMETERED = "Unmetered"
_FOUR = (1, 2, 3, 4)
#: Each residual charging group's bands.
GROUPS = {
    "Domestic": (1,),
    "LV no MIC": _FOUR,
    "LV MIC": _FOUR,
    "HV": _FOUR,
    "EHV": _FOUR,
    "Transmission": _FOUR,
    _UNMETERED: (1,),
}
#: The other groups are banded by annual kWh.
SIZED_BY_MIC = ("LV MIC", "HV", "EHV")
_PERCENTILES = (40, 70, 85)
#: As in Table B of NESO's final tariffs for 2026/27.
_TRANSMISSION_PERCENTILES = (40, 70, 93)


class Site(NamedTuple):
    group: str
    size: Decimal
    annual_kwh: Decimal


class BandTariff(NamedTuple):
    group: str
    band: int
    #: None for a group's top band.
    upper_limit: Decimal | None
    sites: int
    #: None where the band is empty, or pays the other way.
    gbp_per_site_per_day: Decimal | None
    p_per_kwh: Decimal | None


def upper_limits(sizes: Sequence[Decimal], group: str = "") -> list[Decimal]:
    """The group's percentiles (14.15.137), by the nearest rank, rounded up (choice)."""
    ranked, percentiles = sorted(sizes), _TRANSMISSION_PERCENTILES if group == "Transmission" else _PERCENTILES
    return [ranked[-(-percentile * len(ranked) // 100) - 1] for percentile in percentiles]


def band_tariffs(sites: Sequence[Site], pounds: Decimal, year: int) -> list[BandTariff]:
    """Each band pays in proportion to its consumption. 14.15.139 gives the inputs; the formula is our reading."""
    consumption, days = sum(site.annual_kwh for site in sites), 365 + isleap(year + 1)
    if not consumption:
        raise Refusal("The sites' Annual kWh adds up to 0, and the residual is shared by consumption.")
    tariffs = []
    for group, bands in GROUPS.items():
        if not (members := [site for site in sites if site.group == group]):
            continue
        limits = upper_limits([site.size for site in members], group) if len(bands) > 1 else []
        kwh: list[list[Decimal]] = [[] for _ in bands]
        for site in members:
            # A band includes its upper limit.
            kwh[bisect_left(limits, site.size)].append(site.annual_kwh)
        for band, limit, used in zip(bands, [*limits, None], kwh, strict=True):
            daily = pounds * sum(used) / consumption / len(used) / days if used and group != _UNMETERED else None
            by_the_kwh = 100 * pounds / consumption if group == _UNMETERED else None
            tariffs.append(BandTariff(group, band, limit, len(used), daily, by_the_kwh))
    return tariffs
