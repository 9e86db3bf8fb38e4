"""The Clause 19.15 notice, which Part4 writes and the supplier sends."""

from datetime import date

from customers.common.words import day
from notifications.documents import Document
from transition.letters import wording
from transition.letters.addressing import OCCUPIER, ways_to_reach
from transition.letters.compose import address_lines, site_details
from transition.models import Case

MERGE_HEADINGS = (
    "MPAN",
    "Contact name",
    "Contact email",
    "Postal address",
    "A: Site address",
    "A: Meter serial numbers",
    "B: Reason",
    "C: Migration date",
    "D: Distributor's contact details",
    "E: Explanation",
)


def lacking(case: Case) -> list[str]:
    """What is missing from items A to E. Items B, D and E can always be given."""
    gaps = {
        "item A, the site's address": not case.point.address,
        "item A, the meter serial number": not case.point.meter_serials,
        "item C, the migration date": not (case.migrated_on or case.planned_migration_on),
    }
    return [item for item, missing in gaps.items() if missing]


def document(case: Case, today: date) -> Document:
    facts, text, to = _facts(case), wording.default_text("supplier_notice"), ways_to_reach([case.point])[0]
    return Document(
        title=text.subject,
        sender=facts["supplier"],
        sender_lines=[],
        logo="",
        recipient_lines=[to.name or OCCUPIER, *address_lines(to.address)],
        date=day(today),
        reference=case.mpan,
        blocks=list(wording.blocks(text.body, facts, {"site_details": [site_details(facts)]})),
    )


def merge_row(case: Case) -> dict[str, str]:
    facts, to = _facts(case), ways_to_reach([case.point])[0]
    cells = (case.mpan, to.name or OCCUPIER, to.email, to.address, *map(facts.__getitem__, _MERGED))
    return dict(zip(MERGE_HEADINGS, cells, strict=True))


_MERGED = ("site_address", "meter_serials", "reason", "migration_date", "contact", "explanation")


def _facts(case: Case) -> dict[str, str]:
    point, distributor, on = case.point, case.distributor, case.migrated_on or case.planned_migration_on
    assert on is not None and point.supplier is not None and not lacking(case)
    name = ways_to_reach([point])[0].name
    supplier, reach = point.supplier.name or point.supplier.pk, point.supplier.customer_service.rstrip(".")
    return {
        "name": name if name not in ("", OCCUPIER) else "Customer",
        "supplier": supplier,
        "supplier_contact": f"{supplier}: {reach or 'use the contact details on your bill'}.",
        "passed_on": (
            "We have given them your contact details so that they can write to you."
            if case.has_contact
            else "They do not have your contact details yet. Please give them to us, so that we can pass them on."
        ),
        "mpan": case.mpan,
        "site_address": point.full_address,
        "meter_serials": point.meter_serials,
        "migration_date": day(on),
        "contact": (
            f"{distributor.name}: phone {distributor.phone}, "
            f"email {distributor.email} or write to {distributor.address}."
        ),
        "reason": (
            f"From {day(on)}, the electricity that your site uses is recorded and settled every half hour. "
            "This is part of a change across the industry, and it may affect the network charges in your bill."
        ),
        "explanation": (
            "For at least twelve months your site stays on a network tariff that has no charge for capacity. "
            f"{distributor.name}, which runs the cables to your site, "
            "then checks how much power it draws at its busiest, "
            "and writes to you with the result. If that is over 69 kVA, you will be asked to agree a limit, called a "
            "Maximum Import Capacity, and there is a daily charge for it."
        ),
    }
