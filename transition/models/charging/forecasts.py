from django.db import models

from customers.models import Distributor
from transition.rules.charges import year_name


class SavedForecast(models.Model):
    """The transmission residual report as it stood on a day, to be set against what happens (CUSC 14.17.25)."""

    distributor = models.ForeignKey(Distributor, models.PROTECT, related_name="+")
    year = models.PositiveSmallIntegerField(help_text="The year of the April in which it starts.")
    at = models.DateTimeField()
    by = models.CharField(max_length=200)
    lines = models.JSONField(help_text="The fields of each `pricing.site_days.Line`.")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Forecast for {year_name(self.year)}"

    def get_absolute_url(self) -> str:
        return f"/setting-charges/residual/forecasts/{self.pk}/"
