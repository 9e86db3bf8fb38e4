"""What a supplier owes before a migration (Clauses 19.13-19.15). A breach never delays protection."""

from datetime import date
from enum import StrEnum

NOTICE_ITEMS = {
    "A": "the site's address, MPAN and meter serial numbers",
    "B": "the reason for writing",
    "C": "the migration date",
    "D": "the distributor's contact details",
    "E": "an explanation of the process",
}


class Breach(StrEnum):
    NO_CONTACT = "no_contact"
    NO_NOTICE = "no_notice"
    INCOMPLETE_NOTICE = "incomplete_notice"
    LATE_NOTICE = "late_notice"

    @property
    def meaning(self) -> str:
        return _MEANINGS[self]


_MEANINGS = {
    Breach.NO_CONTACT: "no contact details for the customer (Clause 19.14)",
    Breach.NO_NOTICE: "no notice to the customer (Clause 19.15)",
    Breach.INCOMPLETE_NOTICE: "a notice without all of items A to E (Clause 19.15)",
    Breach.LATE_NOTICE: "a notice not dated before the migration (Clause 19.15)",
}


def is_complete(items: str) -> bool:
    return set(items) >= set(NOTICE_ITEMS)


def breaches(migrated_on: date, has_contact: bool, notice_on: date | None, items: str) -> list[Breach]:
    found = {
        Breach.NO_CONTACT: not has_contact,
        Breach.NO_NOTICE: notice_on is None,
        Breach.INCOMPLETE_NOTICE: notice_on is not None and not is_complete(items),
        Breach.LATE_NOTICE: notice_on is not None and notice_on >= migrated_on,
    }
    return [breach for breach, applies in found.items() if applies]
