from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models

from customers.models import Distributor
from customers.terms import choices, nation_of
from transition.rules.bands import Limits
from transition.rules.clock import PLANNED_M15, Clock, Dates, dates, effective_date
from transition.rules.notice_period import first_chargeable
from transition.rules.outcome import Settings
from transition.rules.tariff_timeline import RuleParameters
from transition.rules.working_days import add_working_days


def _between(least: Decimal | int, most: Decimal | int) -> list[MinValueValidator | MaxValueValidator]:
    return [MinValueValidator(least), MaxValueValidator(most)]


class Policy(models.Model):
    """A distributor's answers where the text is silent or ambiguous."""

    distributor = models.OneToOneField(Distributor, models.CASCADE, primary_key=True, related_name="policy")
    clock = models.CharField(max_length=10, choices=choices(Clock), default=Clock.MIGRATION.value)
    m15 = models.DateField("M15 date", default=PLANNED_M15)
    m15_confirmed = models.BooleanField("M15 is confirmed", default=False)
    headroom = models.DecimalField(
        max_digits=5, decimal_places=2, default=Settings.headroom, validators=_between(0, 100)
    )
    coverage_floor = models.DecimalField(
        max_digits=5, decimal_places=2, default=Settings.coverage_floor, validators=_between(1, 100)
    )
    power_factor = models.DecimalField(
        max_digits=4, decimal_places=3, default=Settings.power_factor, validators=_between(Decimal("0.5"), 1)
    )
    keep_band = models.BooleanField("stop headroom at the top of the peak's band", default=False)
    notice_days = models.PositiveSmallIntegerField(
        "working days to send a notice", default=10, validators=_between(1, 60)
    )
    reply_days = models.PositiveSmallIntegerField("working days to reply", default=20, validators=_between(5, 120))
    warning_days = models.CharField(
        "days' warning of the six-month deadline",
        max_length=40,
        default="90, 30, 10, 1",
        validators=[
            RegexValidator(r"\A[0-9]{1,3}([, ]+[0-9]{1,3}){0,5}\Z", "Give up to six numbers, such as 90, 30, 10, 1.")
        ],
    )
    quiet_days = models.PositiveSmallIntegerField(
        "days without readings before an alert", default=14, validators=_between(2, 365)
    )
    heads_up = models.BooleanField("write early to sites that are already over 69 kVA", default=False)
    retention_months = models.PositiveSmallIntegerField(
        "months to keep contact details", null=True, blank=True, validators=_between(3, 600)
    )
    significant_change = models.DecimalField(
        "significant change of MIC", max_digits=5, decimal_places=2, default=Decimal(50), validators=_between(0, 500)
    )
    tracks_agreements = models.BooleanField("follow each agreed MIC with a connection agreement", default=False)
    second_approval = models.BooleanField("a second person approves exceptions", default=False)
    require_totp = models.BooleanField(default=False, editable=False)
    logo = models.TextField(blank=True, editable=False, help_text="A picture wrapped in SVG.")

    class Meta:
        verbose_name_plural = "policies"

    def __str__(self) -> str:
        return f"Settings of {self.distributor_id}"

    @property
    def settings(self) -> Settings:
        return Settings(self.headroom, self.coverage_floor, self.power_factor, self.keep_band)

    @property
    def warnings(self) -> list[int]:
        """Nearest first."""
        return sorted(set(map(int, self.warning_days.replace(",", " ").split())))

    def dates(self, migrated_on: date, on: Clock | None = None) -> Dates:
        return dates(migrated_on, on or Clock(self.clock), self.m15, self.m15_confirmed)

    def rule_parameters(self, limits: Sequence[Limits]) -> RuleParameters:
        return RuleParameters(limits, Clock(self.clock), self.m15, self.m15_confirmed)

    def last_day_to_act(self, deadline: date) -> date:
        """The last working day on or before it."""
        return add_working_days(deadline + timedelta(1), -1, self.distributor.nation)

    def customers_nation(self, gsp_group: str) -> str:
        """Whose bank holidays count in a customer's time to answer. Staff's own targets keep the distributor's."""
        return nation_of(gsp_group) or self.distributor.nation

    def reply_date(self, sent_on: date, gsp_group: str = "") -> date:
        return add_working_days(sent_on, self.reply_days, self.customers_nation(gsp_group))

    def change_date(self, sent_on: date, today: date, gsp_group: str = "") -> date:
        """For a MIC that the customer has not agreed, and of which a letter that left on this day tells them."""
        return max(first_chargeable(sent_on, self.customers_nation(gsp_group)), effective_date(today))

    def erase_before(self, today: date) -> date:
        """A site that closed before this day has had its retention period. Months are counted whole."""
        if self.retention_months is None:
            return date.min
        year, month = divmod(today.year * 12 + today.month - 1 - self.retention_months, 12)
        return date(year, month + 1, 1)

    def reminder_date(self, reply_by: date, gsp_group: str = "") -> date:
        """Five working days before, or half way if the time to reply is short (choice)."""
        return add_working_days(reply_by, -min(5, self.reply_days // 2), self.customers_nation(gsp_group))

    def notice_target(self, assessed_on: date) -> date:
        return add_working_days(assessed_on, self.notice_days, self.distributor.nation)
