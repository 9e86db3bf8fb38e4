"""What an estimate is made of."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from transition.charges.pricing.year import DAYS
from transition.models.charging import Schedule
from transition.rules.charges import Components, charging_year, year_name


@dataclass(frozen=True)
class Cost:
    """A site's year on one footing, in pounds before VAT."""

    #: Each tariff with its rates. A shared site's aggregated points may be on several.
    rates: dict[str, Components]
    mic_kva: Decimal | None
    band: int | None
    distribution: Components
    #: The transmission residual. None where no rate is held for the year.
    residual: Decimal | None
    residual_is_forecast: bool

    @property
    def tariff(self) -> str:
        return " and ".join(self.rates)


@dataclass(frozen=True)
class Excess:
    month: date
    peak_kva: Decimal


@dataclass(frozen=True)
class Lift:
    """Headroom alone has lifted the band. The differences are what that adds to a year."""

    top_kva: Decimal
    band: int | None
    distribution: Decimal
    residual: Decimal | None
    residual_is_forecast: bool


@dataclass(frozen=True)
class Estimate:
    mpans: list[str]
    #: The day on which the change takes effect, or is likely to.
    on: date
    schedule: Schedule
    first_day: date
    last_day: date
    #: The fewest days of readings among the points that have any.
    days_read: int
    #: Points with no readings, for which no units are counted.
    unread: list[str]
    now: Cost
    after: Cost
    exceeded: list[Excess]
    lift: Lift | None

    @property
    def changes(self) -> bool:
        return (self.now.tariff, self.now.mic_kva) != (self.after.tariff, self.after.mic_kva)

    @property
    def difference(self) -> Decimal:
        return self.after.distribution.total - self.now.distribution.total

    @property
    def scaled_up(self) -> bool:
        return self.days_read < DAYS

    @property
    def year_name(self) -> str:
        return year_name(charging_year(self.on))

    @property
    def rates_are_another_years(self) -> bool:
        return self.schedule.year != charging_year(self.on)
