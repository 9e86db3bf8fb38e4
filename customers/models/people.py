from functools import cached_property

from django.contrib.auth.models import AbstractUser
from django.db import models

from customers.models.organisations import Distributor, Supplier


class Role(models.IntegerChoices):
    """Each role can do all that the ones before it can."""

    VIEWER = 1
    OFFICER = 2
    SUPERVISOR = 3
    ADMINISTRATOR = 4


class User(AbstractUser):
    """Staff hold roles at distributors. A supplier's user belongs to that supplier, and holds none."""

    supplier = models.ForeignKey(Supplier, models.PROTECT, null=True, blank=True, related_name="users")
    invited_by = models.ManyToManyField(Distributor, blank=True, related_name="supplier_users")
    #: The distributor whose staff were shown a link that opens this account.
    link_shown_to = models.CharField(max_length=2, blank=True)

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    @cached_property
    def roles(self) -> dict[str, Role]:
        """This person's role at each distributor. A superuser administers them all."""
        if not self.is_active or self.supplier_id:
            return {}
        if self.is_superuser:
            return dict.fromkeys(Distributor.objects.values_list("pk", flat=True), Role.ADMINISTRATOR)
        return {pk: Role(role) for pk, role in self.memberships.values_list("distributor", "role")}

    @cached_property
    def reach(self) -> frozenset[str]:
        """The distributors at which a supplier's user sees that supplier's points."""
        return frozenset(self.invited_by.values_list("pk", flat=True) if self.is_active and self.supplier_id else ())

    def distributor_ids(self, role: Role = Role.VIEWER) -> list[str]:
        return [pk for pk, held in self.roles.items() if held >= role]

    @property
    def is_supervisor(self) -> bool:
        return self.is_superuser or bool(self.distributor_ids(Role.SUPERVISOR))

    def holds(self, role: Role, distributor_id: str) -> bool:
        return self.roles.get(distributor_id, 0) >= role


class Membership(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    distributor = models.ForeignKey(Distributor, models.CASCADE, related_name="memberships")
    role = models.PositiveSmallIntegerField(choices=Role)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "distributor"], name="one_role_each")]

    def __str__(self) -> str:
        return f"{self.user}: {self.get_role_display()} at {self.distributor_id}"
