"""A supplier's contacts and notices (Clauses 19.14 and 19.15), from a form, a file or the API."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from django.db.models import QuerySet

from customers import contacts, register
from customers.actors import Actor
from customers.common.bulk import batches
from customers.common.words import day, quoted
from customers.contacts import Details
from customers.files.cells import text_of
from customers.files.records import Column, DateColumn, Record, one_row_each, read_records
from customers.files.source import Source
from customers.imports import Import
from customers.models import MeteringPoint, Upload
from transition.models import Case, Event, Submission
from transition.workflow.effects.changes import change
from transition.workflow.grouping import membership
from transition.workflow.intake import sent_cells
from transition.workflow.intake.suppliers import supplier_details
from transition.workflow.intake.suppliers.supplier_details import PointDetails
from transition.workflow.locking import BATCH, open_sites
from transition.workflow.operation import Operation
from transition.workflow.site_cases import SiteCases

#: The same words whether the point is unknown or a rival's, so that nothing is given away.
NOT_YOURS = "it is not one of your Metering Points; if it should be, put it forward"
_NOTICE = ("notice_on", "notice_items")
_REMEMBERED = (*sent_cells.CONTACT, "planned_migration_on", "customer_reference", *_NOTICE)


def parse_items(cell: str) -> str:
    letters = re.sub(r"[\s,;/&+]|AND", "", cell.upper())
    if letters in ("ALL", "A-E", "A\u2013E", "ATOE"):
        return "ABCDE"
    if not re.fullmatch("[A-E]+", letters):
        raise ValueError(f"{quoted(cell)} is not a list of items from A to E, such as ABCDE")
    return "".join(sorted(set(letters)))


COLUMNS = (
    register.MPAN,
    register.ADDRESS,
    register.SERIALS,
    Column("owed", "Still owed", str),
    register.PLANNED,
    *contacts.COLUMNS,
    DateColumn("notice_on", "Notice sent date", other_names=["Notice date", "Notice sent", "Date notice sent"]),
    Column("notice_items", "Notice items", parse_items, ["Items"]),
    register.CUSTOMER,
    Column("stamp", "Download stamp", text_of(200)),
)


def cases_of(actor: Actor) -> QuerySet[Case]:
    """The cases that a supplier can see."""
    assert actor.supplier_id is not None
    return Case.objects.filter(point__supplier=actor.supplier_id, distributor__in=actor.reach)


def import_contacts(source: Source, job: Import) -> Submission:
    records = read_records(source, COLUMNS, job.findings)
    with job.all_or_nothing(), job.recording(Upload.Kind.CONTACTS, source):
        return take_submission(records, source.name, source.sha256, job)


def submit(records: Iterable[Record], source: str, job: Import, sha256: str = "", replace: bool = False) -> Submission:
    with job.all_or_nothing():
        return take_submission(records, source, sha256, job, replace)


@change("Change a Metering Point's details")
def edit_point(mpan: str, actor: Actor, details: PointDetails, notice_on: date | None, notice_items: str) -> Submission:
    """The supplier's form, whole. What is empty is removed."""
    values = {
        "mpan": mpan,
        **dict(zip(sent_cells.CONTACT, details.contact, strict=True)),
        **{name: getattr(details, name) for name in sent_cells.SITE_CELLS},
        "planned_migration_on": details.planned_on,
        "notice_on": notice_on,
        "notice_items": notice_items,
    }
    return submit([Record("Form", 1, values)], "The form", Import(actor), replace=True)


def may_change(point: MeteringPoint, name: str) -> bool:
    """The register is the distributor's. A supplier may fill its gaps, for item A of the notice, and mend those."""
    return not getattr(point, name) or sent_cells.gave(point, point.supplier_id or "", name)


def take_submission(
    records: Iterable[Record], source: str, sha256: str, job: Import, replace: bool = False
) -> Submission:
    """A blank erases nothing, unless `replace` says that the contact is given whole."""
    actor, operation, taken = job.actor, Operation(job.actor), 0
    lines: dict[str, list[str]] = defaultdict(list)
    by_site = _by_site(one_row_each(records, COLUMNS, job.findings), job)
    for ids in batches(sorted(by_site), BATCH):
        with open_sites(ids, operation, guests=True) as locked_sites:
            for site_cases in locked_sites:
                job.distributors.add(site_cases.site.distributor_id)
                for record in by_site[site_cases.site.pk]:
                    _take(site_cases, site_cases.case(record.values["mpan"]), record.values, replace)
                    taken += 1
            for event in locked_sites[0].work.new_rows[Event]:
                lines[event.case_id] += [event.text] if event.from_state == event.to_state else []
    job.counts.update({"points changed": len(lines), "points as they were": taken - len(lines)})
    earlier = Submission.objects.filter(supplier=actor.supplier_id, sha256=sha256).exclude(sha256="").first()
    if earlier and not lines:
        return earlier
    assert actor.supplier_id is not None
    return Submission.objects.create(
        supplier_id=actor.supplier_id,
        user=actor.user,
        at=actor.now,
        by=actor.label,
        source=source[-255:],
        sha256=sha256,
        lines=[[mpan, " ".join(said)] for mpan, said in sorted(lines.items())],
        unchanged=taken - len(lines),
        refused=job.findings.bad_rows,
    )


def _by_site(records: list[Record], job: Import) -> dict[int, list[Record]]:
    found, today = defaultdict(list), job.actor.today
    for batch in batches(records, 900):
        sites = dict(
            cases_of(job.actor).filter(pk__in=[r.values["mpan"] for r in batch]).values_list("pk", "point__site")
        )
        for record in batch:
            values = record.values
            if values["mpan"] in job.left_out:
                continue
            if values["mpan"] not in sites:
                record.refuse(job.findings, "MPAN", NOT_YOURS)
            elif values.get("notice_on") and not values.get("notice_items"):
                record.refuse(job.findings, "Notice items", "say which of items A to E the notice held, such as ABCDE")
            elif values.get("notice_items") and not values.get("notice_on"):
                record.refuse(job.findings, "Notice sent date", "give the day on which the notice was sent")
            elif (values.get("notice_on") or today) > today:
                record.refuse(job.findings, "Notice sent date", f"{day(values['notice_on'])} is in the future")
            else:
                found[sites[values["mpan"]]].append(record)
    return found


def _take(site_cases: SiteCases, case: Case, values: Mapping[str, Any], replace: bool) -> None:
    """A form is deliberate. A file or a request may only be an old one, so what it repeats is passed over."""
    point, sender, stamp = case.point, case.point.supplier_id or "", values.get("stamp", "")
    repeated = set() if replace else sent_cells.repeated(point, sender, values, stamp)
    for name, what in sent_cells.SITE_CELLS.items():
        if name in values.keys() - repeated and values[name] != getattr(point, name) and may_change(point, name):
            setattr(point, name, values[name])
            sent_cells.remember(point, sender, {name: values[name]})
            site_cases.record(case, "register", f"The supplier {'gave' if values[name] else 'removed'} the {what}.")
    _take_contact(site_cases, case, values, repeated, replace)
    reference = "" if "customer_reference" in repeated else values.get("customer_reference")
    if reference and (why := membership.offer_reference(site_cases, reference, sender)):
        site_cases.record(case, "customer", f"The customer reference was passed over, as {why}.")
    if "planned_migration_on" in values.keys() - repeated:
        supplier_details.correct_plan(site_cases, case, values["planned_migration_on"])
    if (values.keys() - repeated) & set(_NOTICE):
        notice = values["notice_on"], values["notice_items"]
        if replace or stamp:
            supplier_details.correct_notice(site_cases, case, *notice)
        elif values["notice_on"] >= (case.reversed_on or date.min):
            supplier_details.take_notice(site_cases, case, *notice)
    if not replace:
        sent_cells.remember(point, sender, {name: values[name] for name in _REMEMBERED if name in values}, stamp)


def _take_contact(
    site_cases: SiteCases, case: Case, values: Mapping[str, Any], repeated: set[str], replace: bool
) -> None:
    given = Details.in_row(values)
    # Before 0.4.0 only the digest of the whole contact was kept.
    is_as_last_sent = given.digest == case.point.supplier_contact and "stamp" not in values
    if replace or ((values.keys() - repeated) & set(sent_cells.CONTACT) and not is_as_last_sent):
        if not supplier_details.offer_contact(site_cases, case, given, replace, repeated):
            text = (
                f"The contact details given were {supplier_details.PASSED_OVER}. Only the distributor can enter them."
            )
            site_cases.record(case, "contact", text)
        case.point.supplier_contact = given.digest
