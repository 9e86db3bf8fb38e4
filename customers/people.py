"""Adding people, and giving them or taking away their access."""

from collections.abc import Callable

from allauth.account.models import EmailAddress
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.models import AuditEntry, Distributor, Membership, Role, User


def add_staff(
    email: str, name: str, distributor_id: str, role: Role, actor: Actor, ask_password: Callable[[], str] | None = None
) -> User:
    """Someone who is already known keeps their name and password."""
    actor.require(Role.ADMINISTRATOR, distributor_id)
    if not Distributor.objects.filter(pk=distributor_id).exists():
        raise Refusal(f"Distributor {distributor_id} is not set up.")
    user, former = _account(email, name, None, ask_password)
    if user.supplier_id:
        raise Refusal(f"{email} belongs to a supplier, and cannot also be staff.")
    _require_trusted(user, distributor_id, actor)
    with transaction.atomic():
        _close(former)
        user.save()
        set_role(user, distributor_id, role, actor)
    return user


def set_role(user: User, distributor_id: str, role: Role | None, actor: Actor) -> None:
    """None removes them."""
    actor.require(Role.ADMINISTRATOR, distributor_id)
    if user == actor.user and not user.is_superuser:
        raise Refusal("You cannot change your own role. Ask another administrator.")
    if role == user.memberships.filter(distributor=distributor_id).values_list("role", flat=True).first():
        return
    if role:
        Membership.objects.update_or_create(user=user, distributor_id=distributor_id, defaults={"role": role})
    else:
        user.memberships.filter(distributor=distributor_id).delete()
    change = f"was given the {role.label.lower()} role" if role else "was removed"
    AuditEntry.record(actor, AuditEntry.Kind.ROLES, f"{user.username} {change}.", distributor_id)


def add_supplier_user(email: str, name: str, supplier_id: str, distributor_id: str, actor: Actor) -> User:
    """They see the supplier's points at each distributor that has invited them, and at no other."""
    actor.require(Role.OFFICER, distributor_id)
    user, former = _account(email, name, supplier_id)
    if user.pk and user.supplier_id != supplier_id:
        raise Refusal(
            f"{email} already signs in for another organisation. "
            "A supplier's user can be invited for another once every distributor has removed them."
        )
    _require_trusted(user, distributor_id, actor)
    with transaction.atomic():
        _close(former)
        user.supplier_id = supplier_id
        user.save()
        user.invited_by.add(Distributor.objects.get(pk=distributor_id))
        AuditEntry.record(
            actor, AuditEntry.Kind.ROLES, f"{user.username} was invited for {supplier_id}.", distributor_id
        )
    return user


def remove_supplier_user(user: User, distributor_id: str, actor: Actor) -> None:
    actor.require(Role.OFFICER, distributor_id)
    user.invited_by.remove(Distributor.objects.get(pk=distributor_id))
    AuditEntry.record(
        actor, AuditEntry.Kind.ROLES, f"{user.username} was removed for {user.supplier_id}.", distributor_id
    )


def require_whole_account(user: User, actor: Actor) -> None:
    """What guards a whole account needs an administrator of everywhere that it has access."""
    for theirs in {*user.roles, *user.reach}:
        actor.require(Role.ADMINISTRATOR, theirs)
    if user.is_superuser and not (actor.user is None or actor.user.is_superuser):
        raise Refusal("Only another superuser can do that for a superuser.")


def _require_trusted(user: User, distributor_id: str, actor: Actor) -> None:
    if user.link_shown_to not in ("", distributor_id) and not actor.holds(Role.ADMINISTRATOR, user.link_shown_to):
        raise Refusal(
            f"Another distributor's staff were shown the link that opens the account of {user.email}. "
            "Invite another address, or ask someone who administers both distributors."
        )


def _account(
    email: str, name: str, supplier_id: str | None, ask_password: Callable[[], str] | None = None
) -> tuple[User, User | None]:
    """The account to use, and one to close. Someone who has left a supplier starts afresh, with none of its work."""
    known = _known(email)
    has_left = known and known.supplier_id not in (None, supplier_id) and not known.invited_by.exists()
    return (known, None) if known and not has_left else (_new_user(email, name, ask_password), known)


def _close(user: User | None) -> None:
    """It stays for the record, and gives up its address."""
    if user:
        EmailAddress.objects.filter(user=user).delete()
        user.username, user.email, user.is_active = f"{user.username[:120]} (closed {user.pk})", "", False
        user.save()


def _known(email: str) -> User | None:
    return User.objects.filter(email__iexact=email).first() or User.objects.filter(username__iexact=email).first()


def _new_user(email: str, name: str, ask_password: Callable[[], str] | None = None) -> User:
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
