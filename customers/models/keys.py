from django.db import models

from customers.models.organisations import Distributor, Supplier
from customers.models.people import User


class ApiKey(models.Model):
    """It belongs to one distributor or one supplier. Only its hash is kept."""

    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    ends_with = models.CharField(max_length=4)
    distributor = models.ForeignKey(Distributor, models.PROTECT, null=True, blank=True, related_name="keys")
    supplier = models.ForeignKey(Supplier, models.PROTECT, null=True, blank=True, related_name="keys")
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    made_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(distributor=None) ^ models.Q(supplier=None), name="a_key_has_one_organisation"
            )
        ]

    def __str__(self) -> str:
        return self.name
