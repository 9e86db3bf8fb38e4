"""Which tariff a Metering Point takes (paras 92A, 135A and 141), and the grounds for a new band."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple, Protocol

from customers.terms import Voltage
from transition.rules.bands import Group, Limits, band


class Tariff(NamedTuple):
    name: str
    band: int | None = None


class Point(Protocol):
    voltage: str
    domestic: bool
    related: bool
    final_demand: bool
    band: int | None


class Ground(StrEnum):
    """The grounds for reallocating a site's band, from Schedule 32 para 6.1."""

    VOLTAGE = "a"
    USE = "b"
    GAINS_MIC = "c"
    NEW_MIC = "d"

    @property
    def meaning(self) -> str:
        return _MEANINGS[self]


_MEANINGS = {
    Ground.VOLTAGE: "a change of voltage",
    Ground.USE: "a change of use",
    Ground.GAINS_MIC: "a move between banding by consumption and by MIC",
    Ground.NEW_MIC: "a MIC changed under Part 4",
}


def is_banded_by_consumption(point: Point) -> bool:
    return point.final_demand and not (point.domestic or point.related)


def aggregated(point: Point, annual_kwh: int | None, day: date, limits: Iterable[Limits]) -> Tariff:
    """Banded in the group LV no MIC whatever the voltage. A band on the register stands."""
    if point.related:
        return Tariff(f"{'Domestic' if point.domestic else 'Non-Domestic'} Aggregated (Related MPAN)")
    if point.domestic:
        return Tariff("Domestic Aggregated or CT with Residual")
    found = point.band or (None if annual_kwh is None else band(Group.LV_NO_MIC, annual_kwh, day, limits))
    return _banded("Non-Domestic Aggregated or CT", point, found)


def mic_group(voltage: str) -> Group:
    return Group.HV if voltage == Voltage.HV else Group.LV_MIC


def site_specific(point: Point, mic_kva: Decimal, day: date, limits: Iterable[Limits]) -> Tariff:
    """Banded by MIC, on the limits in force on the day that the change takes effect."""
    return _banded(f"{point.voltage} Site Specific", point, band(mic_group(point.voltage), mic_kva, day, limits))


def _banded(family: str, point: Point, found: int | None) -> Tariff:
    if not point.final_demand:
        return Tariff(f"{family} No Residual")
    return Tariff(f"{family} Band {found}", found) if found else Tariff(family)
