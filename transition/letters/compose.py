"""A letter's facts and wording, put together on the day that it leaves."""

import re
from datetime import date
from typing import Any

from customers.words import day
from notifications.documents import Block, Document
from notifications.models import Message
from transition.letters import wording
from transition.letters.addressing import OCCUPIER
from transition.letters.wording import RIGHTS, default_text
from transition.models import Letter, Policy
from transition.rules.clock import effective_date

_POSTCODE = re.compile(r"\s+(?=[A-Z]{1,2}[0-9][A-Z0-9]? ?[0-9][A-Z]{2}$)")
#: What fits the window of an envelope, under the name.
_ADDRESS_LINES = 5


def compose(message: Message, policy: Policy, today: date) -> tuple[Document, dict[str, Any]]:
    """The letter, and the promises in it that the case must keep."""
    distributor = policy.distributor
    facts = {
        "effective_from": day(effective_date(today)),
        **{name: value for name, value in message.data.items() if value},
        "name": message.to_name if message.to_name not in ("", OCCUPIER) else "Customer",
        "distributor": distributor.name,
        "phone": distributor.phone,
        "email": distributor.email,
        "address": distributor.address,
    }
    promises = {}
    if message.kind == Letter.Kind.PROPOSAL:
        reply_by = policy.reply_date(today)
        facts["reply_by"], promises["reply_by"] = day(reply_by), reply_by.isoformat()
    text, rights = default_text(message.kind), default_text(RIGHTS)
    inserts: dict[str, list[Block]] = {
        "site_details": [_site_details(facts)],
        "rights": [{"kind": "heading", "text": rights.subject}, *wording.blocks(rights.body, facts, {})],
    }
    document = Document(
        title=wording.fill(text.subject, facts),
        sender=distributor.name,
        sender_lines=[distributor.address, distributor.phone, distributor.email],
        logo="",
        recipient_lines=[message.to_name or OCCUPIER, *address_lines(message.to_address)],
        date=day(today),
        reference=facts["mpan"],
        blocks=list(wording.blocks(text.body, facts, inserts)),
    )
    return document, promises


def address_lines(address: str) -> list[str]:
    lines = [line.strip() for line in _POSTCODE.sub(",", address).split(",") if line.strip()]
    while len(lines) > _ADDRESS_LINES:
        shortest = min(range(len(lines) - 2), key=lambda i: len(lines[i] + lines[i + 1]))
        lines[shortest : shortest + 2] = [", ".join(lines[shortest : shortest + 2])]
    return lines


def _site_details(facts: dict[str, str]) -> Block:
    """Items A and C of Clause 19.15."""
    labels = {
        "site_address": "Site",
        "mpan": "Supply number (MPAN)",
        "meter_serials": "Meter serial number",
        "migration_date": "Half-hourly settlement began",
    }
    return {"kind": "facts", "rows": [(label, facts.get(name, "Not on our records")) for name, label in labels.items()]}
