"""A site's evidence period, made into a year's chargeable quantities."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from customers.readings.series import Series
from customers.readings.slots import PER_DAY
from transition.rules import charges
from transition.rules.charges import Components, Use

DAYS = 365


class Year:
    """Gaps and short periods are filled at the mean of the readings held (choice)."""

    def __init__(self, points: Mapping[str, Series], first: date, last: date, week: str, power_factor: Decimal) -> None:
        self._points, self._week, self._power_factor = points, week, power_factor
        self._spans = charges.months(first, last)
        self._measured: dict[tuple[str, ...], list[Use]] = {}

    def months(self, mpans: Sequence[str]) -> list[Use]:
        """The months in which these points have readings."""
        if tuple(mpans) not in self._measured:
            points = [self._points[mpan] for mpan in mpans]
            uses = (charges.measure(points, *span, self._week, self._power_factor) for span in self._spans)
            self._measured[tuple(mpans)] = [use for use in uses if use.half_hours]
        return self._measured[tuple(mpans)]

    def quantities(self, mpans: Sequence[str], mic_kva: Decimal | None) -> Components:
        """For one aggregated point, or for the points that share a MIC."""
        units = charges.added(self._scaled([mpan], None) for mpan in mpans)._replace(fixed=Decimal(DAYS))
        if mic_kva is None:
            return units
        months = self.months(mpans)
        excess = sum((use.excess_kva(mic_kva) * use.days for use in months), Decimal(0))
        return units._replace(
            capacity=mic_kva * DAYS,
            exceeded_capacity=excess * DAYS / (sum(use.days for use in months) or 1),
            reactive=self._scaled(mpans, mic_kva).reactive,
        )

    def _scaled(self, mpans: Sequence[str], mic_kva: Decimal | None) -> Components:
        months = self.months(mpans)
        half_hours = sum(use.half_hours for use in months)
        total = charges.added(charges.quantities(use, mic_kva) for use in months)
        if not half_hours or days_in(half_hours) == DAYS:
            return total
        return total.times(Decimal(DAYS * PER_DAY) / half_hours)


def days_in(half_hours: int) -> int:
    """Whole days, allowing for the hour that a change of the clocks takes."""
    return (half_hours + 2) // PER_DAY
