"""A letter's facts and wording, put together on the day that it leaves."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any

from customers.common.words import day
from customers.models import MeteringPoint
from customers.readings.store import require_sound
from notifications.documents import Block, Document
from notifications.models import Message
from transition.charges.pricing.first_year_costs import first_year_of
from transition.charges.pricing.quotes import Quoter
from transition.charges.pricing.wording import in_plain_words
from transition.letters import costs, first_year_words, reply_links, wording
from transition.letters.addressing import OCCUPIER, Addressee
from transition.letters.kinds import OF_THE_FIRST_YEAR, LetterKind
from transition.letters.wording import RIGHTS, Text, current_text
from transition.models import Case, Policy, ReplyLink
from transition.rules.clock import effective_date
from transition.rules.states import State

_POSTCODE = re.compile(r"\s+(?=[A-Z]{1,2}[0-9][A-Z0-9]? ?[0-9][A-Z]{2}$)")
#: What fits the window of an envelope, under the name.
_ADDRESS_LINES = 5
_COSTED = {"basis", "band_edge", "cost", "going_over", "estimate", "charges_table", "peaks_chart"}


def compose(message: Message, policy: Policy, today: date) -> tuple[Document, dict[str, Any]]:
    """The letter, and the promises in it that the case must keep."""
    text, rights = current_text(policy.pk, message.kind), current_text(policy.pk, RIGHTS)
    group = _gsp_group(message)
    earliest = policy.change_date(today, today, group)
    facts: dict[str, Any] = {
        "effective_from": day(earliest),
        "earliest_change": day(effective_date(today)),
        **{name: value for name, value in message.data.items() if value},
    }
    promises: dict[str, Any] = {"wording": text.version, "rights_wording": rights.version}
    promises |= {name: facts.pop(name) for name in ("tells", "replaces") if name in facts}
    if message.kind == LetterKind.DETERMINED:
        told = promises.get("tells", {})
        promises["tells"] = {mpan: {**each, "on": each["on"] or earliest.isoformat()} for mpan, each in told.items()}
    reply_by = policy.reply_date(today, group)
    if message.kind == LetterKind.PROPOSAL:
        facts["reply_by"], promises["reply_by"] = day(reply_by), reply_by.isoformat()
    pictures = _add_costs(facts, message.kind, text, today)
    link = reply_links.link_for(message.letter, reply_by) if "{reply_link}" in text.body else None
    return assemble(text, rights, facts, Addressee.of(message), policy, today, link, pictures), promises


def _gsp_group(message: Message) -> str:
    """That of the letter's site, which says whose bank holidays its dates allow for."""
    if not message.is_letter:
        return ""
    points = MeteringPoint.objects.filter(pk__in=message.letter.mpans)
    return max(points.values_list("gsp_group", flat=True), default="")


def _add_costs(facts: dict[str, Any], kind: str, text: Text, today: date) -> dict[str, list[Block]]:
    """Adds the sentences that rest on rates and readings, and returns the chart and the table."""
    used = set(wording.PLACEHOLDER.findall(f"{text.subject} {text.body}"))
    if not (used & _COSTED or kind in OF_THE_FIRST_YEAR):
        return {}
    case = Case.objects.select_related("point__site", "assessment", "distributor__policy").get(pk=facts["mpan"][:13])
    # The letter waits for damaged readings to be mended, as it would otherwise leave without its costs.
    require_sound(list(case.point.site.points.values_list("pk", flat=True)))
    if kind in OF_THE_FIRST_YEAR:
        year = first_year_of(case, today)
        facts.update(first_year_words.words(year) if year else {})
        return {}
    quoter, pictures = Quoter(case, today), {}
    facts["band_edge"] = costs.band_edge(quoter.own, quoter.lower)
    if kind == LetterKind.PROPOSAL and facts["band_edge"] and "band_edge" not in used:
        # Wording that gives it no place of its own still tells the customer.
        facts["basis"] = f"{facts.get('basis', '')} {facts['band_edge']}"
    estimate = quoter.estimate
    facts["estimate"], facts["going_over"] = in_plain_words(estimate), costs.month_over(estimate)
    # Once the change has been made there is no "now" to set it against.
    facts["cost"] = "" if case.state == State.SITE_SPECIFIC else costs.headline(estimate)
    if estimate:
        pictures["charges_table"] = costs.charges_table(estimate.now.distribution, estimate.after.distribution)
    if "peaks_chart" in used:
        pictures["peaks_chart"] = costs.peaks_chart(quoter.peaks, case.mic_kva)
    return pictures


def assemble(
    text: Text,
    rights: Text,
    facts: dict[str, str],
    to: Addressee,
    policy: Policy,
    today: date,
    link: ReplyLink | None,
    pictures: Mapping[str, list[Block]] | None = None,
) -> Document:
    distributor = policy.distributor
    facts = {
        **facts,
        "name": to.name if to.name not in ("", OCCUPIER) else "Customer",
        "distributor": distributor.name,
        "phone": distributor.phone,
        "email": distributor.email,
        "address": distributor.address,
    }
    inserts: dict[str, list[Block]] = {
        "site_details": [site_details(facts)],
        "rights": [{"kind": "heading", "text": rights.subject}, *wording.blocks(rights.body, facts, {})],
        "reply_link": [reply_links.block(link)] if link else [],
        **(pictures or {}),
    }
    return Document(
        title=wording.fill(text.subject, facts)[:300],
        sender=distributor.name,
        sender_lines=[distributor.address, distributor.phone, distributor.email],
        logo=policy.logo,
        recipient_lines=[to.name or OCCUPIER, *address_lines(to.address)],
        date=day(today),
        reference=facts["mpan"],
        blocks=list(wording.blocks(text.body, facts, inserts)),
    )


def address_lines(address: str) -> list[str]:
    lines = [line.strip() for line in _POSTCODE.sub(",", address).split(",") if line.strip()]
    while len(lines) > _ADDRESS_LINES:
        shortest = min(range(len(lines) - 2), key=lambda i: len(lines[i] + lines[i + 1]))
        lines[shortest : shortest + 2] = [", ".join(lines[shortest : shortest + 2])]
    return lines


def site_details(facts: dict[str, str]) -> Block:
    """Items A and C of Clause 19.15."""
    labels = {
        "site_address": "Site",
        "mpan": "Supply number (MPAN)",
        "meter_serials": "Meter serial number",
        "migration_date": "Half-hourly settlement from",
    }
    return {"kind": "facts", "rows": [(label, facts.get(name, "Not on our records")) for name, label in labels.items()]}
