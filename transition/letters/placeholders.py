"""What a supervisor's wording may and must say, and an invented letter to preview it with."""

from datetime import date, timedelta
from decimal import Decimal

from customers.common.words import day, series
from notifications.documents import Document
from notifications.models import Channel
from transition.charges.pricing.quotes import MonthPeak, Quote
from transition.letters import costs
from transition.letters.addressing import Addressee
from transition.letters.compose import assemble, objecting
from transition.letters.kinds import LetterKind, about
from transition.letters.many_sites import COVERS, YEARLY, total, with_schedule
from transition.letters.wording import PLACEHOLDER, RIGHTS, Text, current_text
from transition.models import Policy, ReplyLink
from transition.rules.charges import Components
from transition.rules.clock import effective_date

PARTS = {
    RIGHTS: "The customer's rights",
    **{kind.value: kind.label for kind in LetterKind if kind != LetterKind.COPY},
    **{part: cover.title for part, cover in COVERS.items()},
}
MEANINGS = {
    "name": "The contact's name, or Customer",
    "distributor": "Your name",
    "phone": "Your phone number",
    "email": "Your email address",
    "address": "Your postal address",
    "mpan": "The site's MPANs",
    "site_address": "The site's address",
    "migration_date": "The migration date",
    "protected_until": "The last day of the twelve months",
    "peak": "The peak, in kVA",
    "peak_date": "The day of the peak",
    "finding": "A sentence giving the peak, its date and the period",
    "mic": "The MIC, in kVA",
    "basis": "A sentence or two on how the figure was reached",
    "cause": "A sentence saying what has happened",
    "terms": "Sentences giving each tariff and MIC, and the day from which it applies",
    "tariff": "Today's tariff",
    "new_tariff": "The tariff and band that follow",
    "estimate": "A paragraph giving the likely cost",
    "cost": "A sentence giving the change in a year's cost",
    "going_over": "Sentences giving the cost of a month over the MIC",
    "usage": "Sentences giving the highest demand since the MIC began, and the MIC that would cover it",
    "usage_cost": "A sentence giving the cost of going over the MIC, or of the part that is not used",
    "reduce_from": "The first day on which the MIC may be reduced",
    "band_edge": "An offer of the lower band, if headroom alone lifts the MIC. Without it, {basis} makes the offer",
    "peaks_chart": "A chart of the customer's monthly peaks against the MIC",
    "charges_table": "A table of a year's charges, now and after",
    "earliest_change": "The first day on which the tariff could change",
    "reply_by": "The reply date",
    "effective_from": "The day that the tariff changes",
    "objecting": "A sentence on what to do if the figure is wrong, which is true on the day that the letter leaves",
    "total": "A paragraph giving the change in a year's cost for all the sites in the schedule",
    "site_details": "A table of the address, MPAN, meters and migration date",
    "reply_link": "The reply link, with a QR code in print",
    "rights": "The customer's rights, with their heading",
}
_ON_THEIR_OWN = {"site_details", "reply_link", "rights", "total"}
_PICTURES = {"peaks_chart", "charges_table"}
_EVERYWHERE = {"name", "distributor", "phone", "email", "address"}
_OF_ONE_SITE = {"mpan", "site_address", "migration_date", "tariff", "protected_until"}
#: The preview's MIC and band, and the lower ones that it offers.
_EDGE = ((94, 2), (90, 1))


def allowed(part: str) -> dict[str, str]:
    own = {*_uses(part)[0].split(), *(() if part in COVERS else _OF_ONE_SITE)}
    return {name: meaning for name, meaning in MEANINGS.items() if name in _EVERYWHERE or name in own}


def _uses(part: str) -> tuple[str, str]:
    """The placeholders that it may use, and those that it must."""
    if part == RIGHTS:
        return "", ""
    rules = COVERS.get(part) or about(part)
    return rules.may_use, rules.must_use


def faults(part: str, text: Text) -> list[str]:
    whole = f"{text.subject}\n\n{text.body}".replace("\r\n", "\n")
    used, paragraphs = set(PLACEHOLDER.findall(whole)), [part.strip() for part in whole.split("\n\n")[1:]]
    causes = {
        "This letter has no {}.": used - set(allowed(part)),
        "This letter must use {}.": set(_uses(part)[1].split()) - used,
        "Put {} in a paragraph of its own.": {
            n for n in used & (_ON_THEIR_OWN | _PICTURES) if paragraphs.count(f"{{{n}}}") != whole.count(f"{{{n}}}")
        },
    }
    found = [cause.format(series(f"{{{name}}}" for name in sorted(names))) for cause, names in causes.items() if names]
    if set(PLACEHOLDER.sub("", whole)) & set("{}"):
        found.append("Braces are only for placeholders, such as {name}. Check their spelling.")
    return found


def preview(part: str, text: Text, policy: Policy, today: date) -> Document:
    """The rights are shown inside a proposal."""
    letter = current_text(policy.pk, LetterKind.PROPOSAL) if part == RIGHTS else text
    rights = text if part == RIGHTS else current_text(policy.pk, RIGHTS)
    peak_day, address = day(today - timedelta(200)), "Example Bakery, 1 Sample Street, Exampleton, ZZ1 1ZZ"
    facts = {
        "mpan": "2299000000018",
        "site_address": address,
        "meter_serials": "EX0000001",
        "migration_date": day(today - timedelta(400)),
        "protected_until": day(today - timedelta(36)),
        "peak": "85.00",
        "peak_date": peak_day,
        "finding": f"In this invented example, your site's highest demand was 85.00 kVA, on {peak_day}.",
        "mic": "94",
        "cause": "In this invented example, our records of your site have changed.",
        "terms": f'From {day(effective_date(today))}: the tariff "LV Site Specific Band 2", with a capacity of 94 kVA.',
        "basis": "This is your highest demand plus 10% of headroom (spare room), rounded up.",
        "tariff": "Non-Domestic Aggregated or CT Band 4",
        "new_tariff": "LV Site Specific Band 2",
        "estimate": "The estimate of the yearly cost goes here.",
        "cost": "A sentence on the change in a year's cost goes here.",
        "going_over": "The cost of a month over the capacity goes here.",
        "usage": "Sentences on the highest demand since the capacity began go here.",
        "usage_cost": "A sentence on what that costs goes here.",
        "reduce_from": day(effective_date(today + timedelta(200))),
        "band_edge": costs.band_edge(*(Quote(Decimal(kva), f"LV Site Specific Band {n}", None) for kva, n in _EDGE)),
        "earliest_change": day(effective_date(today)),
        "reply_by": day(policy.reply_date(today)),
        "effective_from": day(effective_date(today)),
        "objecting": objecting(effective_date(today), today),
    }
    to = Addressee(Channel.POST, "Invented Customer", "", address)
    first = (today - timedelta(400)).replace(day=15)
    peaks = [MonthPeak(first + timedelta(30 * n), Decimal(85 - 2 * abs(n - 6))) for n in range(12)]
    now, after = (Components(*map(Decimal, each)) for each in ((3000, 0, 0, 150), (2200, 0, 0, 730, 3090)))
    pictures = {"peaks_chart": costs.peaks_chart(peaks, Decimal(94)), "charges_table": costs.charges_table(now, after)}
    sites = {key: facts | {YEARLY: Decimal(2870), "note": facts["finding"]} for key in ("first", "second")}
    link, pictures["total"] = ReplyLink(code="0" * 20), total(sites)
    document = assemble(letter, rights, facts, to, policy, today, link, pictures)
    return with_schedule(document, part, sites) if part in COVERS else document
