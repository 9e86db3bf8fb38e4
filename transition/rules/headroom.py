"""Where headroom alone would lift a MIC into a higher residual band."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from customers.readings.kva import Kva
from transition.rules.bands import Limits, limits_on
from transition.rules.tariffs import mic_group


def band_top_within_headroom(
    peak: Kva, mic_kva: Decimal, voltage: str, day: date, limits: Iterable[Limits]
) -> Decimal | None:
    """The upper limit of the peak's own band, if the MIC is above it. Offering it as the MIC is our choice."""
    in_force = limits_on(mic_group(voltage), day, limits)
    tops = in_force.tops if in_force else ()
    return next((Decimal(top) for top in tops if not peak.exceeds(top) and top < mic_kva), None)
