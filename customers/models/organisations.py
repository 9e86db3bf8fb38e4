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

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.name} ({self.id})"

    @property
    def gsp_group(self) -> str:
        """A DNO's own GSP group. An IDNO has none."""
        return DNO_AREAS[self.id][0] if self.id in DNO_AREAS else ""


class Supplier(models.Model):
    id = models.CharField("participant ID", primary_key=True, max_length=60)
    name = models.CharField(max_length=120, blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.name} ({self.id})" if self.name else self.id
