"""One letter about several of a customer's sites: a covering text, and a schedule with a line for each."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from customers.common.words import day, number
from notifications.documents import Block, Document
from notifications.models import Message
from transition.charges.pricing.first_year_costs import first_year_of
from transition.letters import compose, costs, first_year_words, reply_links, slips
from transition.letters.addressing import OCCUPIER, Addressee
from transition.letters.data_keys import IN_PLACE_OF, LARGE_PRINT
from transition.letters.kinds import OF_THE_FIRST_YEAR, LetterKind, about
from transition.letters.lookups import Lookups
from transition.letters.wording import RIGHTS
from transition.models import Policy
from transition.rules.states import State

#: The key, in what a letter promised, of the change in a year's cost that its schedule gave.
YEARLY = "yearly"
_COST = "Change in a year's cost"
_SITE = {"site_address": "Site", "mpan": "Supply number (MPAN)", "meter_serials": "Meter serial number"}
_MIGRATED = {"migration_date": "Half-hourly settlement from"}
_PEAK = {**_MIGRATED, "peak": "Highest demand (kVA)"}
_MIC = {**_PEAK, "mic": "Capacity (kVA)", "new_tariff": "New tariff"}
_DATED = {**_MIC, "effective_from": "From", YEARLY: _COST}
_NUMBERS = ("peak", "mic", YEARLY)


class Cover(NamedTuple):
    """The wording that covers a schedule, and the facts that are its columns after the site's own."""

    title: str
    columns: Mapping[str, str]
    may_use: str = ""
    must_use: str = ""


_NOTICE = "rights reply_link"
COVERS = {
    "many_proposal": Cover(
        "Notice proposing MICs for several sites",
        {**_MIC, YEARLY: _COST},
        f"{_NOTICE} total reply_by earliest_change",
        "rights reply_by",
    ),
    "many_stays": Cover(
        "Notice that several sites' tariffs stay", {**_PEAK, "new_tariff": "Tariff"}, _NOTICE, "rights"
    ),
    "many_existing": Cover("Notice that several existing MICs stand", _DATED, f"{_NOTICE} total", "rights"),
    "many_reminder": Cover(
        "Reminder about several sites", {**_MIC, "reply_by": "Reply by", YEARLY: _COST}, f"{_NOTICE} total"
    ),
    "many_agreed": Cover("Confirmation of several agreed MICs", _DATED, f"{_NOTICE} total"),
    "many_determined": Cover("Notice of several determined MICs", _DATED, f"{_NOTICE} total"),
    "many_heads_up": Cover(
        "Early heads-up about several sites", {**_PEAK, "protected_until": "No change before"}, "rights"
    ),
    "many_others": Cover("Any other letter about several sites", _MIGRATED, "rights"),
}


def part_for(kind: str) -> str:
    return f"many_{kind}" if f"many_{kind}" in COVERS else "many_others"


def compose_many(
    messages: Sequence[Message], policy: Policy, today: date, lookups: Lookups
) -> tuple[Document, dict[str, dict[str, Any]]]:
    """As `compose.compose`, with each message's promises by its key. Proposals all have the latest reply date."""
    lead, part = messages[0], part_for(messages[0].kind)
    text, rights = lookups.text(policy.pk, part), lookups.text(policy.pk, RIGHTS)
    said = {message.key: compose.stated(message, policy, today) for message in messages}
    reply_by, promises = max(each.reply_by for each in said.values()), {}
    for key, (facts, promised, _) in said.items():
        _add_costs(facts, lead.kind, today, lookups)
        promises[key] = promised | {"wording": text.version, "rights_wording": rights.version, "part": part}
        promises[key] |= {YEARLY: _cell(facts, YEARLY)} | (
            {"reply_by": reply_by.isoformat()} if "reply_by" in promised else {}
        )
    sites = dict(sorted(((key, each.facts) for key, each in said.items()), key=lambda site: _order(site[1])))
    customer, to = lead.letter.site.customer, Addressee.of(lead)
    assert customer is not None
    facts = {
        "mpan": customer.reference,
        "reply_by": day(reply_by),
        "earliest_change": said[lead.key].facts["earliest_change"],
        LARGE_PRINT: lead.data.get(LARGE_PRINT),
    }
    link = (
        reply_links.shared_link([each.letter for each in messages], reply_by) if "{reply_link}" in text.body else None
    )
    to = to if len({message.to_name for message in messages}) == 1 else to._replace(name=OCCUPIER)
    document = compose.assemble(text, rights, facts, to, policy, today, link, {"total": total(sites)})
    if compose.needs_slip(lead):
        document["slip"] = slips.for_many_sites(customer.reference, day(today), day(reply_by), policy.distributor)
    return with_schedule(document, part, sites), promises


def with_schedule(document: Document, part: str, sites: Mapping[str, Mapping[str, Any]]) -> Document:
    columns, priced = COVERS[part].columns, _priced(sites)
    rows = [[_site(facts), *(_cell(facts, name) for name in columns)] for facts in sites.values()]
    notes = [facts.get("note", "") for facts in sites.values()]
    schedule: Block = {
        "kind": "schedule",
        "text": f"Schedule of your {len(sites)} sites",
        "cells": [["Site", *columns.values()], *rows],
        "keys": list(sites),
        "notes": notes,
    }
    if "mic" in columns:
        sums = {"mic": number(sum(_figure(facts, "mic") or Decimal(0) for facts in sites.values()))}
        sums |= {YEARLY: costs.more_or_less(sum(priced, Decimal(0)))} if priced else {}
        schedule["total"] = ["Total", *(sums.get(name, "") for name in columns)]
    headings = {**_SITE, **columns, "note": "Note"} | ({YEARLY: f"{_COST} (£)"} if YEARLY in columns else {})
    sheet = [[_value(facts, name) for name in headings] for facts in sites.values()]
    return document | {"schedule": schedule, "sheet": [list(headings.values()), *sheet]}


def total(sites: Mapping[str, Mapping[str, Any]]) -> list[Block]:
    if not (priced := _priced(sites)):
        return [{"kind": "paragraph", "text": costs.headline(None)}]
    gap, unpriced = sum(priced, Decimal(0)), len(sites) - len(priced)
    is_invented = any(facts.get("invented") for facts in sites.values())
    text = costs.estimated("the network charges for these sites together", gap, is_invented)
    text += f" That leaves out {unpriced}, for which we cannot make an estimate." if unpriced else ""
    if any(facts.get("without_transmission") for facts in sites.values()):
        text += " A transmission charge also depends on a site's band. We count it only where its rate is final."
    return [{"kind": "paragraph", "text": text, "of_all": True}]


def _add_costs(facts: dict[str, Any], kind: str, today: date, lookups: Lookups) -> None:
    """The note holds whatever the site's own letter would have said that the columns do not."""
    notes = [compose.in_place_of(facts)] if IN_PLACE_OF in facts else []
    notes += [facts.get("cause", ""), facts.get("terms", "").replace("\n", " ")]
    if kind in OF_THE_FIRST_YEAR:
        year = first_year_of(compose.quoter_for(facts, today, lookups).case, today)
        words = first_year_words.words(year) if year else {}
        notes += [words.get("usage", ""), words.get("usage_cost", "")]
        if kind == LetterKind.UNDER_MIC and words:
            notes.append(f"You may ask to reduce its capacity from {words['reduce_from']}.")
    elif "finding" in about(kind).may_use and kind not in (LetterKind.AGREED, LetterKind.REMINDER):
        notes += [facts.get("finding", ""), facts.get("basis", "")]
    if YEARLY in COVERS[part_for(kind)].columns:
        quoter = compose.quoter_for(facts, today, lookups)
        notes.append(costs.band_edge(quoter.own, quoter.lower) if kind != LetterKind.AGREED else "")
        if (estimate := quoter.estimate) and quoter.case.state != State.SITE_SPECIFIC:
            ours, transmission = costs.yearly_change(estimate)
            facts |= {YEARLY: ours + (transmission or 0), "without_transmission": transmission is None}
            facts["invented"] = estimate.schedule.invented
    facts["note"] = " ".join(filter(None, notes))


def _priced(sites: Mapping[str, Mapping[str, Any]]) -> list[Decimal]:
    return [facts[YEARLY] for facts in sites.values() if YEARLY in facts]


def _order(facts: Mapping[str, Any]) -> tuple[str, str]:
    return facts.get("site_address", ""), facts["mpan"]


def _site(facts: Mapping[str, Any]) -> str:
    """Item A of Clause 19.15."""
    address, meters = (facts.get(name, "not on our records") for name in ("site_address", "meter_serials"))
    return f"{address}\nSupply number {facts['mpan']}\nMeter {meters}"


def _cell(facts: Mapping[str, Any], name: str) -> str:
    if name == YEARLY:
        return costs.more_or_less(facts[YEARLY]) if YEARLY in facts else "No estimate"
    return str(facts.get(name, "Not known"))


def _figure(facts: Mapping[str, Any], name: str) -> Decimal | None:
    return Decimal(str(facts[name]).replace(",", "")) if name in facts else None


def _value(facts: Mapping[str, Any], name: str) -> str | float | None:
    return float(_figure(facts, name) or 0) if name in _NUMBERS and name in facts else facts.get(name)
