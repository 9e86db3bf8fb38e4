"""Making, revoking and recognising API keys."""

from customers.actors import Actor
from customers.common.tokens import digest_of, new_secret
from customers.models import ApiKey, AuditEntry, Role


def make_key(name: str, actor: Actor, distributor_id: str | None = None) -> str:
    """For a distributor, or else for the actor's own supplier. The secret is not kept."""
    if distributor_id:
        actor.require(Role.ADMINISTRATOR, distributor_id)
    secret, digest = new_secret("part4_")
    assert actor.user is not None
    ApiKey.objects.create(
        name=name,
        digest=digest,
        ends_with=secret[-4:],
        distributor_id=distributor_id,
        supplier_id=actor.supplier_id,
        made_by=actor.user,
        made_at=actor.now,
    )
    _record(actor, f"The API key '{name}' was made.", distributor_id)
    return secret


def revoke_key(key: ApiKey, actor: Actor) -> None:
    if ApiKey.objects.filter(pk=key.pk, revoked_at=None).update(revoked_at=actor.now):
        _record(actor, f"The API key '{key}' was revoked.", key.distributor_id)


def _record(actor: Actor, text: str, distributor_id: str | None) -> None:
    for each in [distributor_id] if distributor_id else actor.reach:
        AuditEntry.record(actor, AuditEntry.Kind.ROLES, text, each)


def distributor_of(secret: str) -> str | None:
    """Whose key it is or, if it has been revoked, was."""
    return ApiKey.objects.filter(digest=digest_of(secret)).values_list("distributor", flat=True).first()


def actor_for(secret: str) -> Actor | None:
    """A distributor's key acts as an officer. A supplier's reaches as far as the person who made it."""
    key = ApiKey.objects.filter(digest=digest_of(secret), revoked_at=None).select_related("made_by").first()
    if key is None:
        return None
    label = f"API key '{key}'"
    if key.distributor_id:
        return Actor(label, roles={key.distributor_id: Role.OFFICER})
    reach = key.made_by.reach
    return Actor(label, roles={}, supplier_id=key.supplier_id, reach=reach) if reach else None
