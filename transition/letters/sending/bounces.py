"""An email that comes back after the mail server has accepted it."""

from contextlib import suppress

from django.db import transaction
from django.db.models import Q
from django.db.models.functions import Coalesce, Lower

from customers.actors import Actor
from customers.files.source import Source
from customers.imports import Import
from customers.models import Role
from notifications import outbox, pacing
from notifications.delivery_reports import MOST_BYTES, Delivery, Report, is_email, read_report
from notifications.models import Channel, Message, Status
from notifications.replies import is_our_bounce
from notifications.smtp import as_sent
from transition.letters.addressing import Addressee
from transition.letters.sending import doubted_letters, sent_or_returned
from transition.models import Case
from transition.rules.states import State
from transition.workflow.locking import take_locks

__all__ = ["import_bounce", "is_email", "take_bounce"]

#: A bounce shows that these left, though the worker had not said so.
_UNCONFIRMED = (Status.HANDING_OVER, Status.UNKNOWN)


def take_bounce(data: bytes, actor: Actor) -> str:
    """Says in a line, which names no person, what was done or why it was passed over. It is safe to repeat."""
    return _take(read_report(data), actor)


def import_bounce(source: Source, job: Import) -> None:
    with source.path.open("rb") as file:
        report = read_report(file.read(MOST_BYTES + 1))
    with job.all_or_nothing():
        job.distributors.update(message.distributor_id for message in _messages(report, job.actor))
        outcome, _, why = _take(report, job.actor).partition(": ")
        job.counts[f"emails {outcome.lower()}" + (f" ({why.rstrip('.')})" if outcome == "Passed over" else "")] += 1


def _take(report: Report, actor: Actor) -> str:
    if not report.is_from_a_mail_server:
        return "Passed over: it is an ordinary email or an automatic reply, and not a delivery report."
    if report.deliveries and not report.failures:
        is_delay = any(delivery.action == "delayed" for delivery in report.deliveries)
        return f"Passed over: it reports {'a delay' if is_delay else 'a delivery'}, and not a failure."
    messages = _messages(report, actor)
    is_named = any(message.pk in report.message_ids for message in messages)
    with transaction.atomic():
        take_locks(message.letter.site_id for message in messages if message.is_letter)
        outcomes = [_take_for_message(message, report, is_named, actor) for message in messages]
    acted = [outcome for outcome in outcomes if not outcome.startswith("Passed over")]
    return next(iter(acted + outcomes), "Passed over: it is about no email that Part4 sent.")


def _messages(report: Report, actor: Actor) -> list[Message]:
    """The letters in the email that it names or, if it names none of ours, in those that it may be about."""
    held = Message.objects.in_bulk(report.message_ids)
    named = [held[pk] for pk in report.message_ids if pk in held]
    ours = [each for each in named or _written_to(report.suspected) if actor.holds(Role.OFFICER, each.distributor_id)]
    found: dict[Message, None] = {}
    for message in (message for message in (ours[:1] if named else ours) if message not in found):
        found |= dict.fromkeys(outbox.left_with(message))
    return list(found)


def _written_to(addresses: frozenset[str]) -> list[Message]:
    """The last letter to each, and every notice there that awaits a reply, as one address may serve many sites."""
    emailed = Message.objects.filter(channel=Channel.EMAIL, letter__isnull=False).annotate(to=Lower("to_email"))
    left = emailed.filter(Q(sent_at__isnull=False) | Q(status__in=_UNCONFIRMED), to__in=addresses)
    last = {each.to: each.pk for each in left.only("pk").order_by(Coalesce("sent_at", "tried_at"), "created_at")}
    awaited = Case.objects.filter(state=State.AWAITING_CUSTOMER).values("notice")
    return list(left.filter(Q(pk__in=last.values()) | Q(pk__in=awaited)).order_by("letter__site", "created_at"))


def _take_for_message(message: Message, report: Report, is_named: bool, actor: Actor) -> str:
    """All that a bounce does to one message. Unless the bounce names it, that is at most an alert."""
    if message.is_letter:
        return _take_for_letter(message, report.failures, is_named, actor)
    message = Message.objects.select_for_update(no_key=True).get(pk=message.pk)
    if why := _why_not(message):
        return why
    if (failure := _at_its_address(message, report.failures)) is None:
        return "Passed over: it does not say that the email failed at the address to which it was sent."
    message.mark(Status.RETURNED, _detail(failure))
    message.save()
    return "Recorded as undelivered: an email that is not a letter to a customer."


def _take_for_letter(message: Message, failures: list[Delivery], is_named: bool, actor: Actor) -> str:
    with sent_or_returned.open_letter(message.pk, actor) as (site_cases, letter):
        message, named = letter.message, f"{letter}, for {letter.mpans[0]}"
        if why := _why_not(message):
            return why
        if not is_named or (failure := _at_its_address(message, failures)) is None:
            if letter.occupancy != site_cases.site.occupancy:
                return "Passed over: that letter was to an earlier occupier."
            if not is_named:
                how = "went to an address from which an email has come back"
            elif any(each.addresses for each in failures):
                how = "failed at an address that it was passed on to"
            else:
                how = "drew a notice from a mail server"
            doubted_letters.doubt(site_cases, letter, how)
            return f"Left for a person, with an alert: {named}, {how}."
        if message.status in _UNCONFIRMED and message.rendition:
            sent_or_returned.sent(site_cases, letter, message.rendition, actor.now)
    with sent_or_returned.open_letter(message.pk, actor) as (site_cases, letter):
        message, way = letter.message, Addressee.of(letter.message).way
        if is_our_bounce(failure.status):
            pacing.pause_for_bounce(message, actor.now)
            # Once only, so that a letter cannot go round for ever.
            message.excused = not any(
                each.message.excused and Addressee.of(each.message).way == way for each in site_cases.letters
            )
        sent_or_returned.undelivered(site_cases, letter, Status.RETURNED, _detail(failure))
    return f"Recorded as undelivered: {named}."


def _why_not(message: Message) -> str:
    if message.status in (Status.RETURNED, Status.FAILED):
        return "Passed over: that email is already recorded as undelivered."
    if message.channel != Channel.EMAIL or message.status not in (Status.SENT, *_UNCONFIRMED):
        return "Passed over: that email has since been posted, cancelled or queued again."
    return "" if message.to_email else "Passed over: the customer's details have been erased."


def _at_its_address(message: Message, failures: list[Delivery]) -> Delivery | None:
    addresses = {message.to_email.lower()}
    with suppress(ValueError):
        addresses.add(as_sent(message.to_email).lower())
    return next((failure for failure in failures if addresses & failure.addresses), None)


def _detail(failure: Delivery) -> str:
    said = failure.diagnosis if failure.status in failure.diagnosis else f"{failure.status} {failure.diagnosis}"
    return f"It bounced: {said.strip() or 'no reason was given'}"
