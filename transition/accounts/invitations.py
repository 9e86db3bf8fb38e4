"""Letting a new person set their password."""

from allauth.account.forms import default_token_generator
from allauth.account.utils import user_pk_to_url_str
from django.conf import settings
from django.template.loader import render_to_string
from django.urls import reverse

from customers.actors import Actor
from customers.models import Distributor, User
from notifications import outbox


def invite(user: User, distributor_id: str, actor: Actor) -> str | None:
    """Emails them. Where it cannot, it returns the link for the inviter to pass on.

    That link opens the account, so it is given only for someone who has no access anywhere else.
    """
    link = settings.SITE_URL + reverse(
        "account_reset_password_from_key", args=[user_pk_to_url_str(user), default_token_generator.make_token(user)]
    )
    if not can_email(user, distributor_id):
        elsewhere = ({*user.memberships.values_list("distributor", flat=True)} | user.reach) - {distributor_id}
        if elsewhere or user.is_superuser:
            return None
        User.objects.filter(pk=user.pk).update(link_shown_to=distributor_id)
        return link
    distributor = Distributor.objects.get(pk=distributor_id)
    text = render_to_string(
        "emails/invitation.txt", {"distributor": distributor, "user": user, "link": link, "site": settings.SITE_URL}
    )
    key = f"invitation:{user.pk}:{actor.now.isoformat()}"
    outbox.email(
        key, "invitation", distributor_id, user.email, f"{distributor.name} has invited you to Part4", text, actor.now
    )
    return None


def can_email(user: User, distributor_id: str) -> bool:
    is_held = user.supplier_id and Distributor.objects.filter(pk=distributor_id, in_rehearsal=True).exists()
    return outbox.has_mail_server() and not is_held
