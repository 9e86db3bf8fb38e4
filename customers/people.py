"""Adding people and giving them roles."""

from collections.abc import Callable

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction

from customers.actors import Actor
from customers.errors import Refusal
from customers.models import AuditEntry, Distributor, Membership, Role, User


def add_staff(
    email: str, name: str, distributor_id: str, role: Role, actor: Actor, ask_password: Callable[[], str] | None = None
) -> User:
    """Someone who is already known keeps their name and password."""
    actor.require(Role.ADMINISTRATOR, distributor_id)
    if not Distributor.objects.filter(pk=distributor_id).exists():
        raise Refusal(f"Distributor {distributor_id} is not set up.")
    user = User.objects.filter(email__iexact=email).first() or new_user(email, name, ask_password)
    with transaction.atomic():
        user.save()
        Membership.objects.update_or_create(user=user, distributor_id=distributor_id, defaults={"role": role})
        AuditEntry.record(
            actor, AuditEntry.Kind.ROLES, f"{user.username} was made {role.label.lower()}.", distributor_id
        )
    return user


def new_user(email: str, name: str, ask_password: Callable[[], str] | None = None) -> User:
    """Not yet saved. With no password, they cannot sign in until they have set one."""
    first_name, _, last_name = name.strip().partition(" ")
    user = User(username=email.lower()[:150], email=email.lower(), first_name=first_name, last_name=last_name)
    user.set_unusable_password()
    try:
        user.full_clean(exclude=["username"])
        if ask_password:
            validate_password(password := ask_password(), user)
            user.set_password(password)
    except ValidationError as error:
        raise Refusal(" ".join(error.messages)) from None
    return user
