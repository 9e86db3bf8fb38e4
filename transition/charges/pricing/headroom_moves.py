"""The expected moves as they would be with another headroom setting."""

from bisect import bisect_left
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import cache
from math import ceil

from customers.terms import Voltage
from transition.charges.pricing.limits import known_limits
from transition.charges.pricing.moves import Move, moving_cases
from transition.models import Policy
from transition.rules.bands import limits_on
from transition.rules.outcome import LIMIT_KVA
from transition.rules.states import UNASSESSED
from transition.rules.tariff_names import band_in
from transition.rules.tariffs import mic_group


class Headroom:
    """It works from stored peaks, not from readings. They are rounded up to 0.01, so a MIC can be 1 kVA over."""

    def __init__(self, policy: Policy) -> None:
        self._keep_band, self._limits = policy.keep_band, known_limits()
        forecasts = moving_cases(policy.pk).filter(state__in=UNASSESSED, peak_kva__gt=LIMIT_KVA)
        rows = forecasts.values_list("pk", "peak_kva", "point__site__existing_mic_kva")
        #: The setting alters neither a decision nor an existing MIC that covers the peak.
        self._peaks = {mpan: peak for mpan, peak, existing in rows if peak and peak > (existing or 0)}

    def at(self, moves: Iterable[Move], headroom: Decimal) -> list[Move]:
        factor, tops_for = 1 + headroom / 100, cache(self._tops)
        altered = []
        for move in moves:
            if peak := self._peaks.get(move.mpan):
                mic_kva, name = ceil(peak * factor), move.new_tariff
                if tops := tops_for(name, move.on):
                    band = bisect_left(tops, peak if self._keep_band else mic_kva)
                    mic_kva = min(mic_kva, tops[band]) if band < len(tops) else mic_kva
                    name = f"{name[:-1]}{band + 1}"
                move = move._replace(new_tariff=name, mic_kva=Decimal(mic_kva))
            altered.append(move)
        return altered

    def _tops(self, tariff: str, on: date) -> tuple[int, ...]:
        limits = limits_on(mic_group(Voltage.HV if tariff.startswith("HV") else Voltage.LV), on, self._limits)
        return limits.tops if limits and band_in(tariff) else ()
