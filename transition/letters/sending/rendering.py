"""Keeping the words and the PDF in which letters are about to leave."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from customers.actors import Actor
from customers.readings.integrity import DamagedReadings
from notifications import outbox
from notifications.documents import Document
from notifications.models import Message, Rendition
from transition.letters.compose import compose
from transition.letters.copies import compose_copy
from transition.letters.lookups import Lookups
from transition.letters.many_sites import compose_many
from transition.workflow.derived import damage
from transition.workflow.locking import open_case


def render_together(messages: Sequence[Message], today: date, lookups: Lookups) -> list[Rendition]:
    """One for each message, in order. Several share a bundle."""
    lead = messages[0]
    if not lead.is_letter:
        return [outbox.keep_email(lead, today)]
    try:
        document, promises = _compose(messages, today, lookups)
    except DamagedReadings as error:
        with open_case(error.mpan, Actor("Dispatch")) as (site_cases, _):
            damage.check(site_cases)
        raise
    if len(messages) == 1:
        return [outbox.keep_letter(lead, document, today, promises[lead.key])]
    return outbox.keep_bundle(messages, document, today, promises)


def _compose(messages: Sequence[Message], today: date, lookups: Lookups) -> tuple[Document, dict[str, dict[str, Any]]]:
    lead = messages[0]
    policy = lookups.policy(lead.distributor_id)
    if lead.letter.is_copy:
        return compose_copy(messages, policy, today), {message.key: {} for message in messages}
    if len(messages) > 1:
        return compose_many(messages, policy, today, lookups)
    document, promises = compose(lead, policy, today, lookups)
    return document, {lead.key: promises}
