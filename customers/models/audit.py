from collections.abc import Mapping
from datetime import datetime
from typing import Protocol

from django.db import models

from customers.models.organisations import Distributor
from customers.models.people import Role, User


class _Author(Protocol):
    """What an entry needs to know of an actor."""

    @property
    def label(self) -> str: ...
    @property
    def user(self) -> User | None: ...
    @property
    def now(self) -> datetime: ...
    @property
    def roles(self) -> Mapping[str, Role] | None: ...
    @property
    def reach(self) -> frozenset[str]: ...


class AuditEntry(models.Model):
    """Something done that belongs to no one case. The database refuses to update or delete one."""

    class Kind(models.TextChoices):
        SETTINGS = "settings"
        ROLES = "roles"
        CHASE = "chase"
        SIGN_IN = "sign_in", "Sign-in"
        EXPORT = "export"
        ERASURE = "erasure"
        REFERRAL = "referral"
        BILLING = "billing"

    at = models.DateTimeField()
    by = models.CharField(max_length=200)
    user = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    distributor = models.ForeignKey(Distributor, models.PROTECT, null=True, blank=True, related_name="+")
    kind = models.CharField(max_length=20, choices=Kind)
    text = models.TextField()

    class Meta:
        verbose_name_plural = "audit entries"

    def __str__(self) -> str:
        return self.text

    @classmethod
    def record_for(cls, actor: _Author, kind: Kind, text: str) -> None:
        """In the record of each distributor to which the actor has access."""
        everywhere = Distributor.objects.values_list("pk", flat=True)
        for distributor_id in sorted(everywhere if actor.roles is None else {*actor.roles, *actor.reach}) or [""]:
            cls.record(actor, kind, text, distributor_id or None)

    @classmethod
    def record(cls, actor: _Author, kind: Kind, text: str, distributor_id: str | None = None) -> None:
        cls.objects.create(
            at=actor.now, by=actor.label, user=actor.user, distributor_id=distributor_id, kind=kind, text=text
        )
