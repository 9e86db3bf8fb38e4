"""Residual charging bands (Schedule 32), and the consumption that sets one for an aggregated site."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

HALF_HOURS_A_YEAR = 365 * 48


class Group(StrEnum):
    LV_NO_MIC = "LV no MIC"
    LV_MIC = "LV MIC"
    HV = "HV"
    EHV = "EHV"


@dataclass(frozen=True)
class Limits:
    """The upper limits of bands 1 to 3, in kWh a year for LV no MIC and otherwise in kVA."""

    group: Group
    starts_on: date
    tops: tuple[int, int, int]


#: From the "Residual Charging Bands" sheet of distributors' schedules of charges, 2025/26 to 2027/28.
PUBLISHED_LIMITS = (
    Limits(Group.LV_NO_MIC, date(2022, 4, 1), (3571, 12553, 25279)),
    Limits(Group.LV_MIC, date(2022, 4, 1), (80, 150, 231)),
    Limits(Group.HV, date(2022, 4, 1), (422, 1000, 1800)),
    Limits(Group.EHV, date(2022, 4, 1), (5000, 12000, 21500)),
    Limits(Group.LV_NO_MIC, date(2026, 4, 1), (3986, 13677, 27543)),
    Limits(Group.LV_MIC, date(2026, 4, 1), (90, 150, 250)),
    Limits(Group.HV, date(2026, 4, 1), (500, 1100, 2000)),
    Limits(Group.EHV, date(2026, 4, 1), (3500, 11000, 20000)),
)


def limits_on(group: Group, day: date, known: Iterable[Limits]) -> Limits | None:
    found = None
    for limits in known:
        if limits.group == group and limits.starts_on <= day and not (found and found.starts_on >= limits.starts_on):
            found = limits
    return found


def band(group: Group, value: Decimal | int, day: date, known: Iterable[Limits]) -> int | None:
    """A band includes its upper limit. None on a day before any limits were set."""
    limits = limits_on(group, day, known)
    return bisect_left(limits.tops, value) + 1 if limits else None


class Basis(StrEnum):
    """Which step of the hierarchy gave an aggregated site's band."""

    REGISTER_BAND = "register_band"
    TWO_YEARS = "two_years"
    ANNUALISED = "annualised"
    ESTIMATE = "estimate"
    GROUP_MEAN = "group_mean"
    UNKNOWN = "unknown"

    @property
    def meaning(self) -> str:
        return _MEANINGS[self]


_MEANINGS = {
    Basis.REGISTER_BAND: "the band given on the register",
    Basis.TWO_YEARS: "the mean of the latest 24 months of readings",
    Basis.ANNUALISED: "the readings held, scaled to a year",
    Basis.ESTIMATE: "the register's estimate of annual consumption",
    Basis.GROUP_MEAN: "the mean of the distributor's other non-domestic points",
    Basis.UNKNOWN: "nothing, as no consumption is known",
}


class Month(NamedTuple):
    wh: int
    half_hours: int
    complete: bool


def annual_consumption(
    months: Sequence[Month], estimate: int | None, group_mean: int | None
) -> tuple[int | None, Basis]:
    """The order of CUSC 14.15.143, which is written for transmission sites; borrowing it is our choice."""
    read = [month for month in months if month.half_hours]
    whole = read[:-1] if read and not read[-1].complete else read
    if len(whole) >= 24 and all(month.complete for month in whole[-24:]):
        return round(sum(month.wh for month in whole[-24:]) / 2000), Basis.TWO_YEARS
    if latest := read[-24:]:
        mean_wh = sum(month.wh for month in latest) / sum(month.half_hours for month in latest)
        return round(mean_wh * HALF_HOURS_A_YEAR / 1000), Basis.ANNUALISED
    if estimate is not None:
        return estimate, Basis.ESTIMATE
    return group_mean, Basis.UNKNOWN if group_mean is None else Basis.GROUP_MEAN
