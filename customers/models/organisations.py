from django.core.validators import RegexValidator
from django.db import models

from customers.terms import DNO_AREAS, Nation, choices


class Distributor(models.Model):
    """A DNO or IDNO, with the contact details that Clause 19.14 has it publish."""

    id = models.CharField(
        "distributor ID",
        primary_key=True,
        max_length=2,
        validators=[RegexValidator(r"\A[1-9][0-9]\Z", "A distributor ID is the first two digits of its MPANs.")],
    )
    name = models.CharField(max_length=120)
    email = models.EmailField()
    phone = models.CharField(max_length=40)
    address = models.CharField(max_length=300)
    nation = models.CharField("bank holidays of", max_length=10, choices=choices(Nation), default=Nation.ENGLAND.value)
    in_rehearsal = models.BooleanField(default=False, editable=False, help_text="While it is, nothing leaves.")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.name} ({self.id})"

    @property
    def gsp_group(self) -> str:
        """A DNO's own GSP group. An IDNO has none."""
        return DNO_AREAS[self.id][0] if self.id in DNO_AREAS else ""


class Suppliers(models.Manager["Supplier"]):
    def in_use(self) -> models.QuerySet["Supplier"]:
        """Those that supply a point, as against the hundreds that are only named in market data."""
        points = self.model._meta.get_field("points").related_model
        assert points is not None and not isinstance(points, str)
        return self.filter(models.Exists(points._default_manager.filter(supplier=models.OuterRef("pk"))))


class Supplier(models.Model):
    id = models.CharField("participant ID", primary_key=True, max_length=60)
    name = models.CharField(max_length=120, blank=True)
    customer_service = models.CharField(max_length=200, blank=True, help_text="How its customers can reach it.")

    objects = Suppliers()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.name} ({self.id})" if self.name else self.id
