from django.db import models

from customers.common.fields import WordsField
from customers.models.people import User


class Upload(models.Model):
    """The record of an imported file. The file itself is not kept."""

    class Kind(models.TextChoices):
        REGISTER = "register"
        READINGS = "readings"
        MESSAGES = "messages", "MHHS messages"
        CONTACTS = "contacts"
        TARIFFS = "tariffs"
        DECISIONS = "decisions", "Earlier decisions"
        EXTRACT = "extract", "Billing's extract"
        TARIFF_IDS = "tariff_ids", "Tariff IDs"
        SUPPLIERS = "suppliers"

    kind = models.CharField(max_length=20, choices=Kind)
    name = models.CharField(max_length=255)
    size = models.BigIntegerField()
    sha256 = models.CharField("SHA-256", max_length=64, db_index=True)
    at = models.DateTimeField()
    by = models.CharField(max_length=200)
    user = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    distributors = WordsField(help_text="Those whose staff see it in their history.")
    counts = models.JSONField(default=dict)

    def __str__(self) -> str:
        return self.name
