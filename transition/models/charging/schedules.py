from django.db import models

from customers.common.fields import WordsField
from customers.models import Distributor
from transition.rules.charges import Components, charging_year, year_name


class Schedule(models.Model):
    """A distributor's schedule of charges for one GSP group. It runs to the end of its charging year."""

    distributor = models.ForeignKey(Distributor, models.PROTECT, related_name="schedules", db_index=False)
    gsp_group = models.CharField("GSP group", max_length=2)
    starts_on = models.DateField()
    title = models.CharField(max_length=300)
    week = models.CharField(max_length=336, help_text="R, A or G for each half hour from 00:00 on Monday.")
    invented = models.BooleanField(default=False)
    source = models.CharField(max_length=255, help_text="The name of the workbook.")
    notes = models.JSONField(default=list, help_text="What the checks found in it.")
    loaded_at = models.DateTimeField()

    class Meta:
        ordering = ["distributor_id", "-starts_on", "gsp_group"]
        constraints = [
            models.UniqueConstraint(fields=["distributor", "gsp_group", "starts_on"], name="one_schedule_from_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.year_name}, GSP group {self.gsp_group}"

    def get_absolute_url(self) -> str:
        return f"/tariffs/{self.pk}/"

    @property
    def year(self) -> int:
        return charging_year(self.starts_on)

    @property
    def year_name(self) -> str:
        return year_name(self.year)


class TariffRate(models.Model):
    """A tariff's row in a schedule, in pence."""

    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="tariffs", db_index=False)
    name = models.CharField(max_length=60)
    open_ids = WordsField()
    closed_ids = WordsField()
    red = models.DecimalField(max_digits=12, decimal_places=6)
    amber = models.DecimalField(max_digits=12, decimal_places=6)
    green = models.DecimalField(max_digits=12, decimal_places=6)
    fixed = models.DecimalField(max_digits=12, decimal_places=6)
    capacity = models.DecimalField(max_digits=12, decimal_places=6)
    exceeded_capacity = models.DecimalField(max_digits=12, decimal_places=6)
    reactive = models.DecimalField(max_digits=12, decimal_places=6)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["schedule", "name"], name="one_row_for_a_tariff")]

    def __str__(self) -> str:
        return self.name

    @property
    def rates(self) -> Components:
        return Components(*(getattr(self, name) for name in Components._fields))


class ChosenTariffId(models.Model):
    """The one of a tariff's IDs that CT sites take. It holds for every year that lists the ID as open."""

    distributor = models.ForeignKey(Distributor, models.PROTECT, related_name="+", db_index=False)
    gsp_group = models.CharField("GSP group", max_length=2)
    tariff = models.CharField(max_length=60)
    voltage = models.CharField(
        max_length=6, blank=True, default="", help_text="Blank for any that has no row of its own."
    )
    code = models.CharField("tariff ID", max_length=3)
    added = models.BooleanField(default=False, help_text="Whether it also holds for years that do not list it.")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["distributor", "gsp_group", "tariff", "voltage"], name="one_id_for_a_voltage"
            )
        ]

    def __str__(self) -> str:
        return f"{self.tariff}: {self.code}"


class MarketTariffId(models.Model):
    """One of a distributor's tariff IDs, as Elexon's Line Loss Factor Class file describes it."""

    distributor = models.ForeignKey(Distributor, models.PROTECT, related_name="+", db_index=False)
    code = models.CharField("tariff ID", max_length=3)
    description = models.CharField(max_length=200, blank=True)
    starts_on = models.DateField(null=True, blank=True)
    ends_on = models.DateField(null=True, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["distributor", "code"], name="one_description_for_an_id")]

    def __str__(self) -> str:
        return f"{self.code}: {self.description}"

    def is_live_in(self, schedule: Schedule) -> bool:
        """On any day of it."""
        has_begun = not self.starts_on or charging_year(self.starts_on) <= schedule.year
        return has_begun and not (self.ends_on and self.ends_on < schedule.starts_on)
