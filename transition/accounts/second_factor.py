"""Requiring an authenticator app (TOTP), and clearing one that is lost."""

from allauth.mfa.models import Authenticator
from django.db.models import QuerySet

from customers.actors import Actor
from customers.models import AuditEntry, Role, User
from customers.people import require_whole_account
from transition.models import Policy


def among(users: QuerySet[User]) -> set[int]:
    return set(
        Authenticator.objects.filter(user__in=users, type=Authenticator.Type.TOTP).values_list("user", flat=True)
    )


def is_owed_by(user: User) -> bool:
    """Whether one of their distributors requires it, and they have none."""
    required = Policy.objects.filter(pk__in={*user.roles, *user.reach}, require_totp=True)
    return required.exists() and not among(User.objects.filter(pk=user.pk))


def require(distributor_id: str, required: bool, actor: Actor) -> None:
    actor.require(Role.ADMINISTRATOR, distributor_id)
    if not Policy.objects.filter(pk=distributor_id).exclude(require_totp=required).update(require_totp=required):
        return
    AuditEntry.record(
        actor,
        AuditEntry.Kind.SETTINGS,
        f"An authenticator app is {'now' if required else 'no longer'} required.",
        distributor_id,
    )


def reset(user: User, distributor_id: str, actor: Actor) -> None:
    require_whole_account(user, actor)
    Authenticator.objects.filter(user=user).delete()
    AuditEntry.record(
        actor, AuditEntry.Kind.ROLES, f"The authenticator app of {user.username} was cleared.", distributor_id
    )
