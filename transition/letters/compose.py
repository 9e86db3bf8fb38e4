"""A letter's facts and wording, put together on the day that it leaves."""

import re
from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any, NamedTuple

from customers.common.words import day
from customers.models import MeteringPoint
from notifications import outbox
from notifications.documents import Block, Document
from notifications.models import Channel, Message
from transition.charges.pricing.first_year_costs import first_year_of
from transition.charges.pricing.quotes import Quoter
from transition.charges.pricing.wording import in_plain_words
from transition.letters import costs, first_year_words, reply_links, slips, wording
from transition.letters.addressing import OCCUPIER, Addressee
from transition.letters.data_keys import IN_PLACE_OF, LARGE_PRINT, NOT_BEFORE
from transition.letters.kinds import OF_THE_FIRST_YEAR, LetterKind, Purpose, about
from transition.letters.lookups import Lookups
from transition.letters.wording import RIGHTS, Text
from transition.models import Case, Policy, ReplyLink
from transition.rules.clock import effective_date
from transition.rules.states import State

_POSTCODE = re.compile(r"\s+(?=[A-Z]{1,2}[0-9][A-Z0-9]? ?[0-9][A-Z]{2}$)")
#: What fits the window of an envelope, under the name.
_ADDRESS_LINES = 5
#: How long a letter may take to arrive (choice).
_IN_THE_POST = timedelta(3)
_COSTED = {"basis", "band_edge", "cost", "going_over", "estimate", "charges_table", "peaks_chart"}


class Stated(NamedTuple):
    """What one site's letter says on one day."""

    facts: dict[str, Any]
    #: What its cases must keep to, once it has left.
    promises: dict[str, Any]
    reply_by: date


def compose(
    message: Message, policy: Policy, today: date, lookups: Lookups | None = None
) -> tuple[Document, dict[str, Any]]:
    """The letter, and the promises in it that the case must keep."""
    lookups = lookups or Lookups()
    text, rights = lookups.text(policy.pk, message.kind), lookups.text(policy.pk, RIGHTS)
    facts, promises, reply_by = stated(message, policy, today)
    promises |= {"wording": text.version, "rights_wording": rights.version}
    pictures = _add_costs(facts, message.kind, text, today, lookups)
    link = reply_links.link_for(message.letter, reply_by) if "{reply_link}" in text.body else None
    document = assemble(text, rights, facts, Addressee.of(message), policy, today, link, pictures)
    if IN_PLACE_OF in facts:
        document["blocks"].insert(1, {"kind": "paragraph", "text": in_place_of(facts)})
    if needs_slip(message):
        document["slip"] = slips.for_a_site(facts, policy.distributor)
    return document, promises


def stated(message: Message, policy: Policy, today: date) -> Stated:
    group = _gsp_group(message)
    earliest = policy.change_date(today, today, group)
    facts: dict[str, Any] = {
        "effective_from": day(earliest),
        "earliest_change": day(effective_date(today)),
        **{name: value for name, value in message.data.items() if value},
    }
    promises: dict[str, Any] = {name: facts.pop(name) for name in ("tells", "replaces") if name in facts}
    if about(message.kind).purpose is Purpose.SETTLEMENT:
        told = promises.get("tells", {})
        if message.kind == LetterKind.DETERMINED:
            earliest = max(earliest, date.fromisoformat(facts.get(NOT_BEFORE, earliest.isoformat())))
            told = promises["tells"] = {
                m: {**each, "on": each["on"] or earliest.isoformat()} for m, each in told.items()
            }
        starts = min((date.fromisoformat(each["on"]) for each in told.values() if each["on"]), default=earliest)
        facts["effective_from"] = message.data.get("effective_from") or day(starts)
        facts["objecting"] = objecting(starts, today)
    reply_by = policy.reply_date(today, group)
    if message.kind == LetterKind.PROPOSAL:
        facts["reply_by"], promises["reply_by"] = day(reply_by), reply_by.isoformat()
    return Stated(facts, promises, reply_by)


def objecting(starts: date, today: date) -> str:
    """Nobody is told to object by a day that will have gone when the letter reaches them."""
    if starts > today + _IN_THE_POST:
        return (
            f"If this figure is wrong, tell us before {day(starts)}, and we will hold the change while we look into it."
        )
    return "If this figure is wrong, tell us as soon as you can, and we will look into it."


def in_place_of(facts: Mapping[str, str]) -> str:
    return f"This takes the place of our proposal of {facts[IN_PLACE_OF]}."


def needs_slip(message: Message) -> bool:
    return message.kind == LetterKind.PROPOSAL and (message.channel == Channel.POST or not outbox.has_mail_server())


def _gsp_group(message: Message) -> str:
    """That of the letter's site, which says whose bank holidays its dates allow for."""
    if not message.is_letter:
        return ""
    points = MeteringPoint.objects.filter(pk__in=message.letter.mpans)
    return max(points.values_list("gsp_group", flat=True), default="")


def quoter_for(facts: Mapping[str, str], today: date, lookups: Lookups) -> Quoter:
    case = Case.objects.select_related("point__site", "assessment").get(pk=facts["mpan"][:13])
    case.distributor = lookups.policy(case.distributor_id).distributor
    quoter = Quoter(case, today, lookups.prices)
    # The letter waits for damaged readings to be mended, as it would otherwise leave without its costs.
    quoter.require_sound()
    return quoter


def _add_costs(facts: dict[str, Any], kind: str, text: Text, today: date, lookups: Lookups) -> dict[str, list[Block]]:
    """Adds the sentences that rest on rates and readings, and returns the chart and the table."""
    used = set(wording.PLACEHOLDER.findall(f"{text.subject} {text.body}"))
    if not (used & _COSTED or kind in OF_THE_FIRST_YEAR):
        return {}
    quoter, pictures = quoter_for(facts, today, lookups), {}
    case = quoter.case
    if kind in OF_THE_FIRST_YEAR:
        year = first_year_of(case, today)
        facts.update(first_year_words.words(year) if year else {})
        return {}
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
    facts: dict[str, Any],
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
    document = Document(
        title=wording.fill(text.subject, facts)[:300],
        sender=distributor.name,
        sender_lines=[distributor.address, distributor.phone, distributor.email],
        logo=policy.logo,
        recipient_lines=[to.name or OCCUPIER, *address_lines(to.address)],
        date=day(today),
        reference=facts["mpan"],
        blocks=list(wording.blocks(text.body, facts, inserts)),
    )
    return document | {"large_print": True} if facts.get(LARGE_PRINT) else document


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
