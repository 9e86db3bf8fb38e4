"""The supplier's part: a planned date, the customer's details and its own notice (Clauses 19.13-19.15)."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.common.words import day
from customers.common.writes import make
from customers.contacts import Details
from customers.models import Contact
from transition.letters.addressing import contact_of
from transition.models import Case
from transition.rules.breaches import is_complete
from transition.rules.fact_words import described
from transition.rules.facts import FactSource, Kind
from transition.rules.states import UNMIGRATED, State
from transition.workflow.derived import item_c, present_values
from transition.workflow.effects.changes import change
from transition.workflow.intake import sent_cells
from transition.workflow.locking import open_case, open_sites, sites_of
from transition.workflow.operation import Operation
from transition.workflow.site_cases import SiteCases

PASSED_OVER = "passed over, as they belonged to an earlier occupier or were erased"


@dataclass(frozen=True)
class PointDetails:
    """A point's form, whole. What is empty is removed."""

    contact: Details
    planned_on: date | None
    address: str
    meter_serials: str
    #: None leaves each as it is.
    wants_post: bool | None = None
    large_print: bool | None = None


def record_details(mpan: str, actor: Actor, details: Details, planned_on: date | None = None) -> None:
    """The details given replace those held."""
    with open_case(mpan, actor) as (site_cases, case):
        take_contact(site_cases, case, details)
        take_plan(site_cases, case, planned_on)


@change("Record the customer's details")
def edit_details(mpan: str, actor: Actor, details: PointDetails, all_sites: bool = False) -> None:
    """With `all_sites`, the customer's other points that have the same contact take the new one too."""
    if all_sites:
        _edit_shared_contact(mpan, actor, details)
    with open_case(mpan, actor) as (site_cases, case):
        take_contact(site_cases, case, details.contact)
        _take_wishes(site_cases, case, details)
        correct_plan(site_cases, case, details.planned_on)
        for name, what in sent_cells.SITE_CELLS.items():
            if (value := getattr(details, name)) != getattr(case.point, name):
                sent_cells.assume_given(case.point, sent_cells.REGISTER, name)
                setattr(case.point, name, value)
                site_cases.record(case, "register", f"The {what} was {f'given as {value}' if value else 'removed'}.")


def record_supplier_notice(mpan: str, actor: Actor, sent_on: date, items: str) -> None:
    with open_case(mpan, actor) as (site_cases, case):
        take_notice(site_cases, case, sent_on, items)


@change("Record the supplier's notice")
def edit_notice(mpan: str, actor: Actor, sent_on: date | None, items: str) -> None:
    with open_case(mpan, actor) as (site_cases, case):
        correct_notice(site_cases, case, sent_on, items)


def take_contact(site_cases: SiteCases, case: Case, details: Details) -> None:
    """Empty details remove the contact."""
    held = contact_of(case.point)
    if details == Details.of(held):
        return
    point, old = case.point, Details.of(held)
    if any(old) or (point.barred_details and any(details)):
        point.replaced_details = sorted({*point.replaced_details, *old.marks})
        point.barred_details = sorted(set(point.barred_details) - details.marks)
    given_at = held.given_at if held and old.is_same_person(details) else site_cases.work.now
    contact = make(Contact, point_id=case.mpan, given_at=given_at, **details._asdict())
    if held and (old.is_same_person(details) or old.has_same_name(details)):
        contact.wants_post, contact.large_print = held.wants_post, held.large_print
    point._state.fields_cache["contact"] = contact
    case.has_contact, case.erased = contact.reachable, False
    what = "removed" if not any(details) else "changed" if held else "recorded"
    site_cases.record(case, "contact", f"The customer's contact details were {what}.")
    was_held = site_cases.facts(case).on(Kind.CONTACT, site_cases.today)
    if case.has_contact != bool(was_held and was_held.value):
        site_cases.add_facts(case, FactSource.PART4, {Kind.CONTACT: (case.has_contact, site_cases.today)})
    advance(site_cases, case)


def offer_contact(
    site_cases: SiteCases, case: Case, given: Details, whole: bool = False, repeated: Collection[str] = ()
) -> bool:
    """From anyone but staff. False if it is passed over, as it was an earlier occupier's or was erased.

    A cell that its sender has only `repeated` stays as it is held.
    """
    barred = {mark for each in site_cases.cases for mark in each.point.barred_details}
    barred = barred and barred.difference(*(Details.of(contact_of(each.point)).marks for each in site_cases.cases))
    allowed = given.without(barred) if barred else given
    if any(given) and not any(allowed):
        return False
    held = Details.of(contact_of(case.point))
    parts = zip(sent_cells.CONTACT, allowed, held, strict=True)
    allowed = Details(*(old if name in repeated else new for name, new, old in parts))
    take_contact(site_cases, case, allowed if whole else allowed.over(held))
    return True


def bar_contact(site_cases: SiteCases, case: Case, keep_held: bool = False) -> None:
    """No source but staff can bring back the details that the point has had."""
    point, kept = case.point, Details.of(contact_of(case.point)).marks if keep_held else set()
    if not keep_held:
        take_contact(site_cases, case, Details())
    if point.replaced_details:
        point.barred_details = sorted({*point.barred_details, *point.replaced_details} - kept)
        point.replaced_details = []


def take_plan(site_cases: SiteCases, case: Case, planned_on: date | None) -> None:
    if planned_on and planned_on != case.planned_migration_on and case.migrated_on is None:
        was, case.planned_migration_on = case.planned_migration_on, planned_on
        item_c.plan_moved(site_cases, case, was)
        site_cases.record(case, "plan", f"The migration is planned for {day(planned_on)}.")
        advance(site_cases, case)


def correct_plan(site_cases: SiteCases, case: Case, planned_on: date | None) -> None:
    if planned_on is None and case.planned_migration_on and case.migrated_on is None:
        was, case.planned_migration_on = case.planned_migration_on, None
        item_c.plan_moved(site_cases, case, was)
        site_cases.record(case, "plan", "The planned migration date was removed.")
        _step_back(site_cases, case)
    take_plan(site_cases, case, planned_on)


def correct_notice(site_cases: SiteCases, case: Case, sent_on: date | None, items: str) -> None:
    """It replaces the notice that is held, which stays on the record and no longer counts."""
    if bool(sent_on) != bool(items):
        raise Refusal("Give both the day on which the notice was sent and what it held, or neither to remove it.")
    if (sent_on, "".join(sorted(set(items)))) == (case.supplier_notice_on, case.supplier_notice_items):
        return
    if held_on := case.supplier_notice_on:
        if sent_on != held_on:
            item_c.forget(site_cases, case)
        wrong = [fact for fact in site_cases.facts(case).of(Kind.NOTICE) if fact.on == held_on]
        site_cases.take_back(case, wrong, _source(site_cases), "It was recorded wrongly.")
        site_cases.record(case, "supplier_notice", f"The supplier's notice of {day(held_on)} was recorded wrongly.")
        present_values.follow_supplier(site_cases, case)
    if sent_on:
        take_notice(site_cases, case, sent_on, items)
    _step_back(site_cases, case)


def take_notice(site_cases: SiteCases, case: Case, sent_on: date, items: str) -> None:
    """A complete notice is not displaced by a later one, nor by one that lacks an item."""
    if sent_on > site_cases.today:
        raise Refusal(f"A notice cannot be recorded as sent on {day(sent_on)}, which is in the future.")
    items, held_on = "".join(sorted(set(items))), case.supplier_notice_on
    if held_on and (sent_on, items) == (held_on, case.supplier_notice_items):
        return
    if held_on and sent_on > held_on and "C" in items:
        item_c.forget(site_cases, case)
    if held_on and is_complete(case.supplier_notice_items) and (sent_on > held_on or not is_complete(items)):
        return
    site_cases.add_facts(case, _source(site_cases), {Kind.NOTICE: (items, sent_on)})
    record = site_cases.facts(case)
    site_cases.record(case, "supplier_notice", described(record.facts[-1], record))
    present_values.follow_supplier(site_cases, case)
    advance(site_cases, case)


def advance(site_cases: SiteCases, case: Case) -> None:
    """Take a case that has not migrated as far as its facts go."""
    if case.state not in UNMIGRATED:
        return
    reached = case.state_before_migration
    if case.state == State.IDENTIFIED and reached != State.IDENTIFIED:
        site_cases.move(
            case, "A planned date and the customer's details are in (Clauses 19.13 and 19.14).", Case.initiate
        )
    if case.state == State.INITIATED and reached == State.CUSTOMER_NOTIFIED:
        site_cases.move(case, "The supplier has told the customer (Clause 19.15).", Case.notify)


def _edit_shared_contact(mpan: str, actor: Actor, details: PointDetails) -> None:
    """Each takes only the parts that were changed, so that a branch keeps its own phone number."""
    theirs = Case.objects.filter(point__site__customer__sites__points=mpan)
    with open_sites(sites_of(theirs), Operation(actor)) as locked_sites:
        held = [(each, case, Details.of(contact_of(case.point))) for each in locked_sites for case in each.cases]
        old = next((contact for _, case, contact in held if case.mpan == mpan), Details())
        for site_cases, case, contact in held:
            if contact.is_same_person(old):
                parts = zip(details.contact, old, contact, strict=True)
                take_contact(site_cases, case, Details(*(own if new == was else new for new, was, own in parts)))
                _take_wishes(site_cases, case, details)


def _take_wishes(site_cases: SiteCases, case: Case, details: PointDetails) -> None:
    contact = contact_of(case.point)
    for name, what in {"wants_post": "letters by post", "large_print": "large print"}.items():
        if (wanted := getattr(details, name)) not in (None, getattr(contact, name, False)):
            if not (contact and str(contact)):
                raise Refusal(f"Give the name of the contact who wants {what}.")
            setattr(contact, name, wanted)
            site_cases.record(case, "contact", f"The contact {'wants' if wanted else 'no longer wants'} {what}.")


def _step_back(site_cases: SiteCases, case: Case) -> None:
    if case.state in UNMIGRATED and case.state != case.state_before_migration:
        site_cases.move(case, "The supplier's part is no longer complete.", Case.step_back)


def _source(site_cases: SiteCases) -> FactSource:
    return FactSource.SUPPLIER if site_cases.work.actor.supplier_id else FactSource.STAFF
