"""Demand that puts a recommended MIC in doubt: a rare peak, and growth since the twelve months (our choices)."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from customers.readings.kva import Demand, Kva, Peak
from customers.readings.slots import first_slot, slot_after
from transition.rules.evidence import Evidence, PointReadings
from transition.rules.outcome import Recommendation, Settings, recommend, with_headroom

#: A half hour is rare if its demand is over this many times the 99.5th percentile.
RARE = Decimal("1.5")


@dataclass(frozen=True)
class RarePeak:
    slots: list[int]
    #: The 99.5th percentile of the half hours that have a reading.
    usual: Kva
    #: What would be recommended if those half hours were set aside.
    without: Recommendation


@dataclass(frozen=True)
class Growth:
    peak: Peak
    #: The MIC that this peak would give.
    mic_kva: Decimal


def rare_peak(
    points: Sequence[PointReadings], evidence: Evidence, existing_mic: Decimal | None, settings: Settings
) -> RarePeak | None:
    span = first_slot(evidence.first_day), slot_after(evidence.last_day)
    demand = Demand([point.series.between(*span) for point in points], settings.power_factor)
    read = np.flatnonzero(demand.has_reading)
    if not (evidence.peak and len(read)):
        return None
    # Floats only put the highest half hours in order. Each comparison is exact.
    factors = np.where(demand.assumed, float(settings.power_factor), 1)
    sizes, count = (np.hypot(demand.active_wh, demand.reactive_varh) / factors)[read], len(read) // 200 + 1
    top = np.argpartition(sizes, -count)[-count:]
    highest: list[int] = read[top[np.argsort(-sizes[top])]].tolist()
    usual = demand.at(highest[-1])
    if not evidence.peak.kva > (line := usual.times(RARE)):
        return None
    rare = [index for index in highest if demand.at(index) > line]
    without = recommend(demand.at(highest[len(rare)]), existing_mic, evidence.coverage, settings)
    return RarePeak(sorted(demand.start + index for index in rare), usual, without)


def growth(points: Sequence[PointReadings], evidence: Evidence, mic_kva: Decimal, settings: Settings) -> Growth | None:
    """The highest demand since the evidence period, if it is above the MIC."""
    start, stop = slot_after(evidence.last_day), max(point.series.stop for point in points)
    if stop <= start:
        return None
    peak = Demand([point.series.between(start, stop) for point in points], settings.power_factor).peak()
    return Growth(peak, with_headroom(peak.kva, settings)) if peak and peak.kva.exceeds(mic_kva) else None
