from django.db import models

from customers.models import Supplier
from customers.terms import choices
from transition.rules.tariffs import Ground


class TariffChange(models.Model):
    """A change to a point's timeline, logged once its day has come. A correction is a new row."""

    case = models.ForeignKey("Case", models.PROTECT, related_name="tariff_changes")
    recorded_at = models.DateTimeField()
    effective_from = models.DateField()
    supplier = models.ForeignKey(Supplier, models.PROTECT, null=True, blank=True, related_name="+", db_index=False)
    old_tariff = models.CharField(max_length=60, blank=True)
    new_tariff = models.CharField(max_length=60, blank=True, help_text="Blank where the point leaves Part 4.")
    mic_kva = models.DecimalField(max_digits=9, decimal_places=2, null=True, blank=True)
    band = models.PositiveSmallIntegerField(null=True, blank=True)
    ground = models.CharField(max_length=1, choices=choices(Ground), blank=True)
    why = models.CharField(max_length=300)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.case_id}: {self.new_tariff or 'none'} from {self.effective_from}"
