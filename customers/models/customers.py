"""Who stands behind a site besides its contact: a customer with many sites, an owner and an agent."""

from datetime import date
from typing import TYPE_CHECKING

from django.db import models

from customers.models.organisations import Distributor

if TYPE_CHECKING:
    from customers.models.points import Site


class Customer(models.Model):
    """A business with several sites. The sweep drops one that is no longer used."""

    distributor = models.ForeignKey(Distributor, models.PROTECT, related_name="customers")
    reference = models.CharField(max_length=100)
    #: Two suppliers may use one reference for different customers. Blank for the distributor's own.
    given_by = models.CharField(max_length=60, blank=True)
    name = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["reference", "given_by"]
        constraints = [
            models.UniqueConstraint(
                fields=["distributor", "reference", "given_by"], name="one_customer_for_a_reference"
            )
        ]

    def __str__(self) -> str:
        return self.name or self.reference

    def get_absolute_url(self) -> str:
        return f"/customers/{self.pk}/"


class Party(models.Model):
    """The owner of a site's premises, or an agent for one site's occupier or for a whole customer."""

    class Role(models.TextChoices):
        AGENT = "agent"
        OWNER = "owner", "Owner of the premises"

    role = models.CharField(max_length=5, choices=Role)
    site = models.ForeignKey("Site", models.CASCADE, null=True, blank=True, related_name="parties")
    #: An agent acts for one occupier. An owner outlasts them.
    occupancy = models.PositiveSmallIntegerField(default=0)
    customer = models.ForeignKey(Customer, models.CASCADE, null=True, blank=True, related_name="agents")
    name = models.CharField(max_length=200)
    email = models.EmailField(blank=True)
    phone = models.CharField(max_length=40, blank=True)
    address = models.CharField(max_length=300, blank=True)
    authority = models.FileField("letter of authority", blank=True, max_length=200)
    authority_name = models.CharField(max_length=255, blank=True)
    expires_on = models.DateField(null=True, blank=True, help_text="The last day of an agent's authority.")

    class Meta:
        ordering = ["role", "id"]
        verbose_name_plural = "parties"
        constraints = [
            models.CheckConstraint(
                condition=models.Q(site=None, customer__isnull=False, role="agent")
                | models.Q(site__isnull=False, customer=None),
                name="a_party_has_a_site_or_a_customer",
            ),
            models.CheckConstraint(
                condition=models.Q(role="owner") | models.Q(~models.Q(authority=""), expires_on__isnull=False),
                name="an_agent_has_a_letter_of_authority",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def of(cls, site: "Site") -> "list[Party]":
        """Its owner and its present occupier's agents, whether or not their authority has expired."""
        held = cls.objects.filter(models.Q(site=site.pk) | models.Q(customer__in=[site.customer_id]))
        return [party for party in held if party.belongs_to(site)]

    def belongs_to(self, site: "Site") -> bool:
        if self.customer_id:
            return self.customer_id == site.customer_id
        return self.site_id == site.pk and (self.role == self.Role.OWNER or self.occupancy == site.occupancy)

    def acts_for(self, site: "Site", on: date) -> bool:
        """Whether they are an agent who gets its letters, and may answer for it, on this day."""
        return self.expires_on is not None and on <= self.expires_on and self.belongs_to(site)
