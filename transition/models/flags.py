from django.db import models


class Flag(models.Model):
    """Something that happened to a case and needs a person. It stays until it is cleared."""

    class Kind(models.TextChoices):
        REVISED_READINGS = "revised_readings", "New readings would change the decision"
        FACT_ON_FINAL = "fact_on_final", "The register has changed since the decision"
        NOW_COVERED = "now_covered", "A withdrawn point may now be covered"
        UNDELIVERED = "undelivered", "A letter was not delivered"
        MOVED_OUT = "moved_out", "The customer has moved out"
        SET_ASIDE = "set_aside", "Part4 could not process the case"

    case = models.ForeignKey("Case", models.PROTECT, related_name="flags")
    kind = models.CharField(max_length=20, choices=Kind)
    text = models.TextField()
    raised_at = models.DateTimeField()
    cleared_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        indexes = [models.Index(fields=["kind", "case"], condition=models.Q(cleared_at=None), name="open_flags")]

    def __str__(self) -> str:
        return self.text
