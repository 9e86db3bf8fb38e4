"""Sending the emails that are due. No transaction is open while the mail server is being waited for."""

import logging
from collections import Counter
from collections.abc import Collection
from contextlib import closing
from datetime import date, datetime
from uuid import UUID

from django.conf import settings

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.common.retrying import is_lost_database, through_outage
from customers.readings.integrity import DamagedReadings
from notifications import outbox, pacing
from notifications.models import Message, Rendition, Status
from notifications.smtp import Connection, Fate, Result
from transition.letters.compose import compose
from transition.letters.sending import restored, sent_or_returned
from transition.models import Policy
from transition.workflow.derived import damage
from transition.workflow.locking import open_case

log = logging.getLogger(__name__)

DISPATCH = Actor("Dispatch")
#: About three days of an address being put off, after which the letter goes another way.
MOST_ATTEMPTS = 22
UNDER_WAY = (Status.CLAIMED, Status.HANDING_OVER, Status.UNKNOWN)


def send_due(actor: Actor = DISPATCH, most: int | None = None, only: Collection[UUID] | None = None) -> Counter[Fate]:
    """Stops early at a fault of our own or at a sending limit, as the rest would only meet it too."""
    fates: Counter[Fate] = Counter()
    outbox.recover(actor.now)
    if restored.awaits_sweep():
        return fates
    due = outbox.due(actor.now) if only is None else outbox.due(actor.now).filter(pk__in=only)
    with closing(Connection()) as connection:
        for message_id, last_tried in list(due.values_list("pk", "tried_at")[:most]):
            if fates[Fate.UNREACHABLE] or not pacing.may_send(actor.now):
                break
            if message := pacing.claim(message_id, actor.now):
                fates[_attempt(message, last_tried, connection, actor)] += 1
    return +fates


def render(message: Message, today: date) -> Rendition:
    if not message.is_letter:
        return outbox.keep_email(message, today)
    policy = Policy.objects.select_related("distributor").get(pk=message.distributor_id)
    try:
        document, promises = compose(message, policy, today)
    except DamagedReadings as error:
        with open_case(error.mpan, DISPATCH) as (site_cases, _):
            damage.check(site_cases)
        raise
    return outbox.keep_letter(message, document, today, promises)


def _attempt(message: Message, last_tried: datetime | None, connection: Connection, actor: Actor) -> Fate:
    handed_over, patience = False, settings.SEND_LEASE_SECONDS

    def may_hand_over() -> bool:
        nonlocal handed_over
        handed_over = outbox.begin_handing_over(message, rendition, actor.now)
        return handed_over

    try:
        rendition = render(message, actor.today)
        result = connection.send(message, rendition, may_hand_over)
        if result.fate is Fate.UNREACHABLE and result.after_address:
            is_its_own = pacing.is_singled_out(message, last_tried, result.detail)
            result = Result(Fate.DEFERRED, result.detail) if is_its_own else result
        # Only this worker knows what became of the email, so it waits for a database that is restarting.
        through_outage(lambda: _record(message, rendition, result, actor), patience)
    except Exception as error:
        # One bad message must not hold up the rest. If it may have left, `outbox.recover` will say so.
        log.exception("Message %s could not be sent.", message.pk)
        connection.close()
        if not handed_over:
            cause = "the database could not be reached" if is_lost_database(error) else type(error).__name__
            why = str(error) if isinstance(error, Refusal) else f"Part4 could not prepare it ({cause})."
            through_outage(lambda: outbox.try_later(message, why, actor.now), patience)
        return Fate.UNKNOWN if handed_over else Fate.DEFERRED
    return result.fate


def _try_later(attempt: Message, result: Result, actor: Actor) -> None:
    def put_back() -> None:
        outbox.try_later(attempt, result.detail, actor.now, deferred=result.fate is Fate.DEFERRED)
        if result.fate is Fate.UNREACHABLE:
            log.error("Sending is paused. %s", result.detail)
            pacing.pause(attempt, actor.now)

    if not attempt.is_letter:
        put_back()
        return
    with sent_or_returned.open_letter(attempt.pk, actor) as (site_cases, letter):
        put_back()
        # It could not be stopped while the server had it, and its case may have moved on meanwhile.
        letter.message.refresh_from_db()
        site_cases.rework = True


def _record(attempt: Message, rendition: Rendition, result: Result, actor: Actor) -> None:
    if result.fate is Fate.ACCEPTED:
        pacing.clear_fault(actor.now)
    if attempt.faults and result.fate is not Fate.UNREACHABLE:
        outbox.this_attempt(attempt).update(faults=0)
    if result.fate is Fate.DEFERRED and attempt.deferrals + 1 >= MOST_ATTEMPTS:
        result = Result(Fate.REFUSED, f"Given up after {attempt.deferrals + 1} attempts. {result.detail}")
    if result.fate in (Fate.DEFERRED, Fate.UNREACHABLE):
        _try_later(attempt, result, actor)
    elif result.fate is Fate.UNKNOWN:
        outbox.this_attempt(attempt).filter(status=Status.HANDING_OVER).update(
            status=Status.UNKNOWN, detail=result.detail[:500]
        )
    elif result.fate is Fate.WITHHELD:
        return
    elif not attempt.is_letter:
        status, sent_at = (Status.SENT, actor.now) if result.fate is Fate.ACCEPTED else (Status.FAILED, None)
        outbox.this_attempt(attempt).exclude(status=Status.RETURNED).update(
            status=status, sent_at=sent_at, rendition=rendition, detail=result.detail[:500]
        )
    else:
        with sent_or_returned.open_letter(attempt.pk, actor) as (site_cases, letter):
            message = letter.message
            if result.fate is Fate.ACCEPTED and message.status not in (Status.SENT, Status.RETURNED):
                sent_or_returned.sent(site_cases, letter, rendition, actor.now, result.detail)
            elif result.fate is Fate.REFUSED and message.attempts == attempt.attempts and message.status in UNDER_WAY:
                sent_or_returned.undelivered(site_cases, letter, Status.FAILED, result.detail)
