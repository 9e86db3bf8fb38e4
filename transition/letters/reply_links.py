"""The reply link in a letter."""

from collections.abc import Sequence
from datetime import date, timedelta

import segno
from django.conf import settings

from notifications.documents import Block
from transition.models import Letter, ReplyLink
from transition.models.links import new_code

#: How long a link outlives the reply date. It covers the wait for a change to take effect.
GRACE = timedelta(90)


def link_for(letter: Letter, reply_by: date) -> ReplyLink:
    """The same link on every attempt, until it is revoked."""
    return _link(letter, reply_by, "")


def shared_link(letters: Sequence[Letter], reply_by: date) -> ReplyLink:
    """For letters that leave as one. Each has a link of its own, and the code that they share lists them."""
    held = ReplyLink.objects.filter(letter__in=letters, revoked=False).exclude(shared_code="")
    code = held.values_list("shared_code", flat=True).first() or new_code()
    links = [_link(letter, reply_by, code) for letter in letters]
    return links[0]


def _link(letter: Letter, reply_by: date, shared_code: str) -> ReplyLink:
    which = {"letter": letter, "shared_code": shared_code, "agent_id": letter.agent_id}
    link = ReplyLink.objects.filter(revoked=False, **which).first()
    if link is None:
        return ReplyLink.objects.create(expires_on=reply_by + GRACE, **which)
    ReplyLink.objects.filter(pk=link.pk).update(expires_on=reply_by + GRACE)
    return link


def block(link: ReplyLink) -> Block:
    # Trying all eight masks takes most of the time, and gains little for a code that is mostly random.
    code = segno.make(link.address, error="m", micro=False, mask=2).svg_inline(border=0, omitsize=True)
    return {
        "kind": "code",
        "svg": code.replace("<svg ", '<svg xmlns="http://www.w3.org/2000/svg" ', 1),
        "text": f"Scan this code, or go to {settings.SITE_URL}/reply/\nand type {link.typed}",
        "address": link.address,
    }
