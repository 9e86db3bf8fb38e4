"""Recording sign-ins."""

from typing import Any

from django.contrib.auth.signals import user_logged_in, user_login_failed
from django.db.models import Q
from django.dispatch import receiver

from customers.actors import Actor
from customers.models import AuditEntry, User


@receiver(user_logged_in)
def _signed_in(user: User, **_: Any) -> None:
    AuditEntry.record_for(Actor.person(user), AuditEntry.Kind.SIGN_IN, "Signed in.")


@receiver(user_login_failed)
def _failed(credentials: dict[str, str], **_: Any) -> None:
    """A name that is not known may be a mistyped password, so it is not kept."""
    name = credentials.get("email") or credentials.get("username")
    if name and (user := User.objects.filter(Q(email__iexact=name) | Q(username__iexact=name)).first()):
        AuditEntry.record_for(Actor.person(user), AuditEntry.Kind.SIGN_IN, "A sign-in failed.")
