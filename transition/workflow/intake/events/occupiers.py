"""A change of occupier, which can come in any state and long after the day (all our choices).

Contacts, letters, answers and reply links belong to an occupancy. Ending one leaves the next occupier with none.
"""

from collections.abc import Mapping
from datetime import date, datetime, timedelta

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.common.words import UK, day
from customers.contacts import Details
from customers.models import Contact
from notifications.models import Status
from transition.letters.addressing import contact_of, still_reaches
from transition.models import Case, Flag
from transition.rules.facts import FactSource, Kind
from transition.workflow.effects.changes import change
from transition.workflow.intake.events import handing_over
from transition.workflow.intake.suppliers import supplier_details
from transition.workflow.locking import open_case
from transition.workflow.site_cases import SiteCases


@change("Record a new occupier")
def record_new_occupier(mpan: str, actor: Actor, on: date, details: Details) -> None:
    """Staff's word on who it is stands, even if they were the contact before."""
    with open_case(mpan, actor) as (site_cases, _):
        if on > site_cases.today:
            raise Refusal(f"A change of occupier cannot be recorded for {day(on)}, which is in the future.")
        is_known = any(details.is_same_person(Details.of(contact)) for contact in _contacts(site_cases))
        if is_known and _arrived_then(site_cases, on, [details]):
            note_change(site_cases, on)
            handing_over.hold_unnotified_changes(site_cases, on)
        else:
            for case in site_cases.cases:
                supplier_details.bar_contact(site_cases, case)
            change_occupier(site_cases, on)
        for case in site_cases.cases:
            supplier_details.take_contact(site_cases, case, details)


def take_change(site_cases: SiteCases, on: date, given: Mapping[str, Details], origin: str) -> None:
    """The register reports a change, and perhaps contacts, by MPAN. It may only date the present occupier's arrival."""
    if _arrived_then(site_cases, on, [details for details in given.values() if any(details)]):
        for case in site_cases.cases:
            supplier_details.bar_contact(site_cases, case, keep_held=True)
        note_change(site_cases, on, origin)
        handing_over.hold_unnotified_changes(site_cases, on)
        return
    for case in site_cases.cases:
        contact = contact_of(case.point)
        is_repeated = any(details.is_same_person(Details.of(contact)) for details in given.values())
        if contact and is_repeated and _day(contact.given_at) > on:
            supplier_details.bar_contact(site_cases, case, keep_held=True)
        else:
            forget_old_contact(site_cases, case, on)
    change_occupier(site_cases, on, origin)


def moved_out(site_cases: SiteCases) -> None:
    for case in site_cases.cases:
        supplier_details.bar_contact(site_cases, case)
        case.erased = False
        text = "Letters now go to the occupier at the site. Ask the supplier who that is."
        site_cases.flag(case, Flag.Kind.MOVED_OUT, text)
    change_occupier(site_cases, None)
    site_cases.clear_flags(site_cases.cases, Flag.Kind.WHOSE_ANSWER, Flag.Kind.MAY_NOT_HAVE_ARRIVED)


def forget_old_contact(site_cases: SiteCases, case: Case, changed_on: date) -> None:
    """Details that a person gave after the change are taken to be the new occupier's."""
    contact = contact_of(case.point)
    from_person = contact and Details.of(contact).digest != case.point.register_contact
    keep = bool(contact and from_person and _day(contact.given_at) > changed_on)
    supplier_details.bar_contact(site_cases, case, keep_held=keep)


def is_history(site_cases: SiteCases, changed_on: date) -> bool:
    """Details that were given over a year after a change are already the new occupier's."""
    first = min((contact.given_at for contact in _contacts(site_cases)), default=site_cases.work.now)
    return changed_on < _day(first) - timedelta(365)


def note_change(site_cases: SiteCases, on: date | None, origin: str = "") -> None:
    """A customer who says that they have moved out gives no date. `origin` is a row of the register."""
    new_values, source = {Kind.VACATED: (None, site_cases.today)}, FactSource.CUSTOMER
    if on:
        new_values, source = {Kind.OCCUPIER: (None, on)}, FactSource.REGISTER if origin else FactSource.STAFF
        site_cases.site.occupier_changed_on = max(on, site_cases.site.occupier_changed_on or on)
    for case in site_cases.cases:
        site_cases.add_facts(case, source, new_values, origin=origin)
        site_cases.record(
            case, "new_occupier", f"The occupier changed on {day(on)}." if on else "The occupier has left."
        )


def change_occupier(site_cases: SiteCases, on: date | None, origin: str = "") -> None:
    note_change(site_cases, on, origin)
    handing_over.open_occupancy(site_cases, on or site_cases.today)


def _arrived_then(site_cases: SiteCases, on: date, given: list[Details]) -> bool:
    """Whether all that the present occupancy holds is shown to be theirs who arrived on this day."""
    contacts = _contacts(site_cases)
    left = [letter.message for letter in site_cases.letters if letter.message.status == Status.SENT]
    answers = [reply.at for reply in site_cases.replies]
    sent = [letter.message.sent_at for letter in site_cases.letters if letter.message.sent_at]
    times = [*(contact.given_at for contact in contacts), *answers, *sent]
    points = [case.point for case in site_cases.cases]
    if any(_day(at) <= on for at in times) or not all(still_reaches(message, points) for message in left):
        return False
    if not contacts or is_history(site_cases, on):
        return True
    return bool(answers) and all(any(new.is_same_person(Details.of(c)) for c in contacts) for new in given)


def _contacts(site_cases: SiteCases) -> list[Contact]:
    return [contact for case in site_cases.cases if (contact := contact_of(case.point)) and str(contact)]


def _day(at: datetime) -> date:
    return at.astimezone(UK).date()
