"""Who is doing something, and what they are allowed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime

from django.utils import timezone

from customers.common.errors import NotAllowed
from customers.common.words import UK
from customers.models import Role, User


@dataclass(frozen=True)
class Actor:
    label: str
    user: User | None = None
    #: The role held at each distributor. None for a job or the command line, which may do anything.
    roles: Mapping[str, Role] | None = None
    #: A fixed time, by which the demo builds a history. Otherwise the time is the present.
    at: datetime | None = None
    #: For a supplier: which, and the distributors that have invited it.
    supplier_id: str | None = None
    reach: frozenset[str] = frozenset()
    #: For a customer: the site, or the sites, that their link opens.
    site_id: int | None = None
    site_ids: frozenset[int] = frozenset()

    @classmethod
    def person(cls, user: User) -> "Actor":
        label = f"{user} ({user.supplier_id})" if user.supplier_id else str(user)
        return cls(label[:200], user, user.roles, supplier_id=user.supplier_id, reach=user.reach)

    @property
    def now(self) -> datetime:
        return self.at or timezone.now()

    @property
    def today(self) -> date:
        return self.now.astimezone(UK).date()

    def job(self, label: str) -> "Actor":
        """A job that this actor has set going."""
        return Actor(label, at=self.at)

    def at_time(self, at: datetime) -> "Actor":
        return replace(self, at=at)

    def holds(self, role: Role, distributor_id: str) -> bool:
        return self.roles is None or self.roles.get(distributor_id, 0) >= role

    def require(self, role: Role, distributor_id: str) -> None:
        if not self.holds(role, distributor_id):
            raise NotAllowed(f"This needs the {role.label.lower()} role at distributor {distributor_id}.")


COMMAND_LINE = Actor("Command line")
