import uuid
from decimal import Decimal

from django.db import models

from customers.common.fields import WordsField
from customers.models import Site, User
from customers.terms import choices
from transition.rules.outcome import Outcome, Settings


class Assessment(models.Model):
    """A confirmed outcome for a site, with the figures, settings and files behind it. Never edited."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    site = models.ForeignKey(Site, models.PROTECT, related_name="assessments")
    mpans = WordsField()
    at = models.DateTimeField()
    by = models.CharField(max_length=200)
    user = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+", db_index=False)

    first_day = models.DateField()
    last_day = models.DateField()
    peak_kva = models.DecimalField(max_digits=12, decimal_places=2, null=True, blank=True)
    peak_at = models.DateTimeField(null=True, blank=True)
    #: The highest demand since the evidence period, where that was above the recommended MIC.
    later_peak_kva = models.DecimalField(max_digits=12, decimal_places=2, null=True, blank=True)
    coverage = models.FloatField()
    existing_mic_kva = models.DecimalField(max_digits=9, decimal_places=2, null=True, blank=True)
    rules = models.JSONField(help_text="The settings in force.")
    sources = models.JSONField(default=list, help_text="The name and SHA-256 of each readings file used.")

    recommended_outcome = models.CharField(max_length=15, choices=choices(Outcome))
    recommended_mic_kva = models.DecimalField(max_digits=9, decimal_places=2, null=True, blank=True)
    band_top_kva = models.DecimalField(max_digits=9, decimal_places=2, null=True, blank=True)
    why = models.TextField()
    review_reasons = WordsField()

    outcome = models.CharField(max_length=15, choices=choices(Outcome))
    mic_kva = models.DecimalField(max_digits=9, decimal_places=2, null=True, blank=True)
    reason = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=models.Q(outcome="aggregated", mic_kva__isnull=True)
                | models.Q(outcome="site_specific", mic_kva__gt=0, mic_kva__isnull=False),
                name="a_decision_is_whole",
            )
        ]

    def __str__(self) -> str:
        return f"{self.outcome} for {self.site_id}"

    @property
    def settings(self) -> Settings:
        headroom, floor, factor = (Decimal(self.rules[name]) for name in ("headroom", "coverage_floor", "power_factor"))
        return Settings(headroom, floor, factor, self.rules["keep_band"] == "True")

    @property
    def is_earlier(self) -> bool:
        """Whether it was made before Part4, and so rests on no readings that Part4 holds."""
        return "source" in self.rules

    @property
    def overridden(self) -> bool:
        return (self.outcome, self.mic_kva) != (self.recommended_outcome, self.recommended_mic_kva)

    @property
    def existing_stands(self) -> bool:
        return self.mic_kva is not None and self.mic_kva == self.existing_mic_kva
