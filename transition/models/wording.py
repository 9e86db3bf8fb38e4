from django.db import models

from customers.models import Distributor


class Wording(models.Model):
    """One version of a distributor's words for a kind of letter. The latest is used, and none is edited."""

    distributor = models.ForeignKey(Distributor, models.PROTECT, related_name="wordings")
    part = models.CharField(max_length=20, help_text="A kind of letter, or the rights that they share.")
    version = models.PositiveIntegerField()
    subject = models.CharField(max_length=200)
    body = models.TextField()
    at = models.DateTimeField()
    by = models.CharField(max_length=200)

    class Meta:
        ordering = ["-version"]
        constraints = [models.UniqueConstraint(fields=["distributor", "part", "version"], name="one_of_each_version")]

    def __str__(self) -> str:
        return f"{self.part}, version {self.version}"
