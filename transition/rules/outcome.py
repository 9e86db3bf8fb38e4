"""The test against 69 kVA, and the MIC that follows from it (paras 182 and 183)."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from customers.common.words import number, share
from customers.readings.kva import Kva

LIMIT_KVA = 69


class Outcome(StrEnum):
    SITE_SPECIFIC = "site_specific"
    AGGREGATED = "aggregated"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Settings:
    """Our choices, which each distributor may change. Headroom and the floor are percentages."""

    headroom: Decimal = Decimal(10)
    coverage_floor: Decimal = Decimal(90)
    power_factor: Decimal = Decimal("0.95")
    #: Whether headroom stops at the top of the band that the peak is in.
    keep_band: bool = False

    def is_enough(self, coverage: Fraction) -> bool:
        (covered, whole), (floor, over) = coverage.as_integer_ratio(), self.coverage_floor.as_integer_ratio()
        return covered * 100 * over >= floor * whole


@dataclass(frozen=True)
class Recommendation:
    outcome: Outcome
    mic_kva: Decimal | None
    why: str
    existing_stands: bool = False


def kept_in_band(recommended: Recommendation, band_top: Decimal) -> Recommendation:
    why = f"{recommended.why} That would lift it into a higher band, so it is held at {number(band_top)} kVA."
    return Recommendation(recommended.outcome, band_top, why)


def with_headroom(peak: Kva, settings: Settings) -> Decimal:
    return Decimal(peak.times(1 + settings.headroom / 100).rounded_up())


def recommend(peak: Kva | None, existing_mic: Decimal | None, coverage: Fraction, settings: Settings) -> Recommendation:
    """ "In excess of 69kVA" is strictly more. An existing MIC that covers the peak is appropriate (choice)."""
    highest = f"The peak of {peak.shown} kVA" if peak else ""
    if existing_mic is not None and existing_mic > LIMIT_KVA and not (peak and peak.exceeds(existing_mic)):
        within = f"{highest} is within it" if peak else "No reading is above it"
        why = f"The site has an agreed MIC of {number(existing_mic)} kVA, which is over 69. {within}, so it stands."
        return Recommendation(Outcome.SITE_SPECIFIC, existing_mic, why, existing_stands=True)
    if peak and peak.exceeds(LIMIT_KVA):
        mic = with_headroom(peak, settings)
        above = f" and above the existing MIC of {number(existing_mic)} kVA" if existing_mic else ""
        why = (
            f"{highest} is over 69 kVA{above}. Adding {number(settings.headroom)}% headroom and "
            f"rounding up gives a MIC of {number(mic)} kVA."
        )
        return Recommendation(Outcome.SITE_SPECIFIC, mic, why)
    covered = f"actual readings cover {share(float(coverage))} of the period"
    floor = f"the floor of {number(settings.coverage_floor)}%"
    if peak and settings.is_enough(coverage):
        why = f"{highest} is not over 69 kVA, and {covered}, which meets {floor}."
        return Recommendation(Outcome.AGGREGATED, None, why)
    why = (
        f"{highest} is not over 69 kVA, but {covered}, which is under {floor}."
        if peak
        else "There are no readings for the period."
    )
    return Recommendation(Outcome.UNDECIDED, None, why)
