"""The reply link in a letter."""

from datetime import date, timedelta

import segno
from django.conf import settings

from notifications.documents import Block
from transition.models import Letter, ReplyLink

#: How long a link outlives the reply date. It covers the wait for a change to take effect.
GRACE = timedelta(90)


def link_for(letter: Letter, reply_by: date) -> ReplyLink:
    """The same link on every attempt, until it is revoked."""
    link = letter.links.filter(revoked=False).first()
    if link is None:
        return ReplyLink.objects.create(letter=letter, expires_on=reply_by + GRACE)
    letter.links.filter(pk=link.pk).update(expires_on=reply_by + GRACE)
    return link


def block(link: ReplyLink) -> Block:
    code = segno.make(link.address, error="m", micro=False).svg_inline(border=0, omitsize=True)
    return {
        "kind": "code",
        "svg": code.replace("<svg ", '<svg xmlns="http://www.w3.org/2000/svg" ', 1),
        "text": f"Scan this code, or go to {settings.SITE_URL}/reply/\nand type {link.typed}",
        "address": link.address,
    }
