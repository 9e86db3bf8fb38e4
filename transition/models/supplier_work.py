"""What suppliers send in."""

from django.db import models

from customers.models import Distributor, Supplier, User


class Submission(models.Model):
    """The receipt for contacts and notices. It says what was taken, and holds no customer's details."""

    supplier = models.ForeignKey(Supplier, models.PROTECT, related_name="submissions")
    user = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    at = models.DateTimeField()
    by = models.CharField(max_length=200)
    source = models.CharField(max_length=255, help_text="A file's name, a form or the API.")
    sha256 = models.CharField(max_length=64, blank=True)
    lines = models.JSONField(default=list, help_text="Each MPAN that changed, and how.")
    unchanged = models.PositiveIntegerField()
    refused = models.PositiveIntegerField()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Receipt {self.pk}"

    def get_absolute_url(self) -> str:
        return f"/supplier/submissions/{self.pk}/"


class Referral(models.Model):
    """A point that a supplier has put forward, or a migration that it has reported, for staff to accept."""

    class Status(models.TextChoices):
        WAITING = "waiting"
        ACCEPTED = "accepted"
        DECLINED = "declined"

    supplier = models.ForeignKey(Supplier, models.PROTECT, related_name="referrals")
    distributor = models.ForeignKey(Distributor, models.PROTECT, related_name="referrals")
    mpan = models.CharField(max_length=13)
    address = models.CharField(max_length=300, blank=True)
    postcode = models.CharField(max_length=12, blank=True)
    meter_serials = models.CharField(max_length=300, blank=True)
    migrated_on = models.DateField(null=True, blank=True)
    at = models.DateTimeField()
    by = models.CharField(max_length=200)
    status = models.CharField(max_length=10, choices=Status, default=Status.WAITING)
    answer = models.TextField(blank=True)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["supplier", "mpan"], condition=models.Q(status="waiting"), name="one_open_referral"
            )
        ]

    def __str__(self) -> str:
        return f"{self.mpan} from {self.supplier_id}"
