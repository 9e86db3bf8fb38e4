"""Erasing a site's contact details, on request or after the retention period. Decisions stay whole."""

import re
from collections.abc import Iterator
from datetime import date
from typing import Any

from django.core.files.base import ContentFile
from django.db.models import Exists, OuterRef, Q, QuerySet

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.files.problems import Findings
from customers.files.stored import delete_on_commit, local_copy
from customers.models import AuditEntry, Customer, Role
from notifications import outbox, pdf
from notifications.documents import as_text
from notifications.models import IN_FLIGHT, UNSENT, Message, Rendition, Status
from transition.letters import letter_queue
from transition.letters.addressing import OCCUPIER
from transition.models import Case, EffectLine, ExceptionRecord, Job, Letter, Note, Policy, Reply
from transition.rules.states import FINAL, OPEN
from transition.workflow.administration.casework import release_file
from transition.workflow.grouping import membership
from transition.workflow.grouping.authority import delete_parties
from transition.workflow.intake.suppliers import supplier_details
from transition.workflow.locking import open_case
from transition.workflow.site_cases import SiteCases

ERASED = "[erased]"


def erase_on_request(mpan: str, actor: Actor) -> None:
    with open_case(mpan, actor, Role.SUPERVISOR) as (site_cases, _):
        if not erase(site_cases, "on request"):
            raise Refusal(
                "An email to this customer, or an upload that names them, is under way. Try again in a minute."
            )


def past_retention(today: date) -> QuerySet[Case]:
    """Cases whose whole site has been final for longer than its distributor keeps contact details."""
    expired = [
        Q(distributor=p.pk, closed_on__lt=p.erase_before(today)) for p in Policy.objects.exclude(retention_months=None)
    ]
    if not expired:
        return Case.objects.none()
    still_open = Case.objects.filter(point__site=OuterRef("point__site"), state__in=OPEN)
    return Case.objects.filter(Q(*expired, _connector=Q.OR), ~Exists(still_open), state__in=FINAL, erased=False)


def erase_if_expired(site_cases: SiteCases) -> int:
    cutoff = site_cases.policy.erase_before(site_cases.today)
    return all(case.closed_on and case.closed_on < cutoff for case in site_cases.cases) and erase(
        site_cases, "at the end of the retention period"
    )


def erase(site_cases: SiteCases, why: str) -> bool:
    """Unsent letters go to the occupier. A register that repeats the contact does not bring it back."""
    site, mpans = site_cases.site, [case.mpan for case in site_cases.cases]
    # A point may have been written to while it belonged to another site.
    naming = Letter.objects.filter(Q(*(("mpans__contains", mpan) for mpan in mpans), _connector=Q.OR))
    earlier = dict(naming.exclude(message__status__in=UNSENT).values_list("pk", "site"))
    site_ids = {site.pk, *earlier.values()}
    receipts = [("key__startswith", f"site:{pk}:") for pk in site_ids]
    theirs = Message.objects.filter(Q(("letter__site", site), ("pk__in", list(earlier)), *receipts, _connector=Q.OR))
    uploads = list(_uploads_naming(mpans))
    messages = list(
        Message.objects.select_for_update(no_key=True).filter(pk__in=list(theirs.values_list("pk", flat=True)))
    )
    if any(message.status in IN_FLIGHT for message in messages) or any(job.is_busy for job in uploads):
        return False
    for letter in site_cases.letters:
        letter_queue.may_have_left(site_cases, letter)
    for case in site_cases.cases:
        supplier_details.bar_contact(site_cases, case)
        site_cases.record(
            case, "erase", f"Contact details, the words of replies, notes and attachments were erased {why}."
        )
        case.erased = case.state in FINAL
    for message in messages:
        _erase_message(message)
    Reply.objects.filter(site__in=site_ids).update(name="", position="", on_behalf_of="", words="")
    _erase_parties(site_cases)
    for note in Note.objects.filter(case__in=mpans):
        Note.objects.filter(pk=note.pk).update(text=ERASED, file="", file_name="")
        release_file(note)
    for job in uploads:
        _erase_upload(job)
    _erase_previews(mpans, site_cases.work.actor)
    AuditEntry.record(
        site_cases.work.actor, AuditEntry.Kind.ERASURE, f"Erased {why}: {', '.join(mpans)}.", site.distributor_id
    )
    return True


def _erase_parties(site_cases: SiteCases) -> None:
    """A customer's name and agents go with its last site."""
    customer = site_cases.site.customer
    membership.detach(site_cases)
    leaving = [each.site.pk for each in site_cases.work.sites if each.site.customer_id is None]
    if customer and not customer.sites.exclude(pk__in=leaving).exists():
        delete_parties(customer.agents.all())
        Customer.objects.filter(pk=customer.pk).update(name="")


def _erase_message(message: Message) -> None:
    for rendition in message.renditions.all():
        _erase_rendition(rendition)
    if message.status in (Status.UNKNOWN, Status.WAITING):
        # With its address gone it can never be sent again as it is.
        is_readdressed = message.is_letter and message.kind != Letter.Kind.COPY
        message.status = Status.WAITING if is_readdressed else Status.CANCELLED
    message.to_name, message.to_email, message.to_address, message.detail = "", "", ERASED, ""
    message.save()


def _erase_rendition(rendition: Rendition) -> None:
    if not rendition.document:
        return
    names = {rendition.document["recipient_lines"][0], rendition.document.get("greets", "")} - {"", OCCUPIER}
    named = re.compile(rf"(?<!\w)({'|'.join(map(re.escape, sorted(names, key=len, reverse=True)))})(?!\w)")

    def without_name(value: Any) -> Any:
        if isinstance(value, str):
            return named.sub(ERASED, value) if names else value
        if isinstance(value, dict):
            return {key: part if key in ("kind", "svg", "logo") else without_name(part) for key, part in value.items()}
        return list(map(without_name, value)) if isinstance(value, list | tuple) else value

    rendition.document = document = without_name(rendition.document) | {"recipient_lines": [ERASED]}
    rendition.subject, rendition.text, rendition.printed = document["title"], as_text(document), False
    delete_on_commit(rendition.pdf)
    # The whole letter is kept for as long as it is the record of another site.
    bundle, rendition.bundle = rendition.bundle, None
    if bundle:
        rendition.facts[outbox.WAS_IN_BUNDLE] = bundle.pk
        # One site cannot be taken out of a letter that is printed, so the rest are printed again.
        bundle.renditions.filter(message__status=Status.WAITING).update(printed=False)
    rendition.pdf.save(f"letters/erased/{rendition.message_id}.pdf", ContentFile(pdf.letters([document])))
    if bundle and not bundle.renditions.exists():
        delete_on_commit(bundle.pdf)
        bundle.delete()


def _erase_upload(job: Job) -> None:
    delete_on_commit(job.file)
    if job.status == Job.Status.DONE:
        job.delete()
    else:
        why = "It was discarded unsaved, as it named a site whose contact details have been erased."
        Job.objects.filter(pk=job.pk).update(status=Job.Status.REFUSED, result={"refusal": why}, file="")


def _erase_previews(mpans: list[str], actor: Actor) -> None:
    """A change that was shown, or is waiting for approval, may hold the details too."""
    Job.objects.filter(kind=Job.Kind.CHANGE, lines__mpan__in=mpans).exclude(status=Job.Status.RUNNING).delete()
    EffectLine.objects.filter(mpan__in=mpans).update(effect="")
    naming = ExceptionRecord.objects.filter(cases__in=mpans, call__arguments__has_key="details")
    closed = {"decided_by": actor.label, "decided_at": actor.now, "answer": "The details that it held were erased."}
    naming.update(status=ExceptionRecord.Status.DECLINED, call=None, **closed)


def _uploads_naming(mpans: list[str]) -> Iterator[Job]:
    """Kept registers and submissions. One that cannot be read is taken to name them."""
    for job in Job.objects.filter(kind__in=[Job.Kind.REGISTER, Job.Kind.CONTACTS]).exclude(file=""):
        try:
            with local_copy(job.file, job.name) as source:
                rows = (row for grid in source.tables(lambda grid: grid, Findings()) for row in grid.rows())
                found = any(mpan in re.sub(r"[\s-]", "", "|".join(row)) for row in rows for mpan in mpans)
        except Refusal:
            found = True
        if found:
            yield job
