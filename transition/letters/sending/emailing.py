"""Sending the emails that are due. No transaction is open while the mail server is being waited for."""

import logging
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import closing
from datetime import date, datetime
from uuid import UUID

from django.conf import settings
from django.db.models import Q

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.common.retrying import is_lost_database, through_outage
from notifications import outbox, pacing
from notifications.models import Channel, Message, Rendition, Status
from notifications.smtp import Connection, Fate, Result
from transition.letters import gathering
from transition.letters.lookups import Lookups
from transition.letters.sending import restored, sent_or_returned
from transition.letters.sending.rendering import render_together
from transition.models import Letter
from transition.workflow.site_cases import SiteCases

log = logging.getLogger(__name__)

DISPATCH = Actor("Dispatch")
#: About three days of an address being put off, after which the letter goes another way.
MOST_ATTEMPTS = 22
UNDER_WAY = (Status.CLAIMED, Status.HANDING_OVER, Status.UNKNOWN)
_PUT_OFF = (Fate.DEFERRED, Fate.UNREACHABLE)
_READY = Q(status__in=[Status.WAITING, Status.CLAIMED], held=False, channel=Channel.EMAIL)


def send_due(actor: Actor = DISPATCH, most: int | None = None, only: Collection[UUID] | None = None) -> Counter[Fate]:
    """Stops early at a fault of our own or at a sending limit, as the rest would only meet it too."""
    fates: Counter[Fate] = Counter()
    outbox.recover(actor.now)
    if restored.awaits_sweep():
        return fates
    due = outbox.due(actor.now) if only is None else outbox.due(actor.now).filter(pk__in=only)
    lookups = Lookups()
    with closing(Connection()) as connection:
        for message_id, last_tried in list(due.values_list("pk", "tried_at")[:most]):
            if fates[Fate.UNREACHABLE] or not pacing.may_send(actor.now):
                break
            if message := pacing.claim(message_id, actor.now):
                fates[_attempt(message, last_tried, connection, actor, lookups)] += 1
    return +fates


def render(message: Message, today: date) -> Rendition:
    return render_together([message], today, Lookups())[0]


def _attempt(
    lead: Message, last_tried: datetime | None, connection: Connection, actor: Actor, lookups: Lookups
) -> Fate:
    """The letters that can leave with this one share its email, and its fate."""
    handed_over, patience, messages = False, settings.SEND_LEASE_SECONDS, [lead]

    def may_hand_over() -> bool:
        nonlocal handed_over
        handed_over = outbox.hand_over_together(messages, renditions, actor.now)
        return handed_over

    try:
        if others := gathering.with_it(lead, _READY, by_post=False):
            messages = outbox.claim_with(lead, others, actor.now)
        renditions = render_together(messages, actor.today, lookups)
        result = connection.send(lead, renditions[0], may_hand_over)
        if result.fate is Fate.UNREACHABLE and result.after_address:
            is_its_own = pacing.is_singled_out(lead, last_tried, result.detail)
            result = Result(Fate.DEFERRED, result.detail) if is_its_own else result
        # Only this worker knows what became of the email, so it waits for a database that is restarting.
        through_outage(lambda: _record(messages, renditions, result, actor), patience)
    except Exception as error:
        # One bad message must not hold up the rest. If it may have left, `outbox.recover` will say so.
        log.exception("Message %s could not be sent.", lead.pk)
        connection.close()
        if not handed_over:
            cause = "the database could not be reached" if is_lost_database(error) else type(error).__name__
            why = str(error) if isinstance(error, Refusal) else f"Part4 could not prepare it ({cause})."
            through_outage(lambda: _try_later(messages, why, actor), patience)
        return Fate.UNKNOWN if handed_over else Fate.DEFERRED
    return result.fate


def _try_later(attempts: Sequence[Message], why: str, actor: Actor) -> None:
    for attempt in attempts:
        outbox.try_later(attempt, why, actor.now)


def _record(attempts: Sequence[Message], renditions: Sequence[Rendition], result: Result, actor: Actor) -> None:
    lead = attempts[0]
    if result.fate is Fate.ACCEPTED:
        pacing.clear_fault(actor.now)
    if result.fate is Fate.DEFERRED and lead.deferrals + 1 >= MOST_ATTEMPTS:
        result = Result(Fate.REFUSED, f"Given up after {lead.deferrals + 1} attempts. {result.detail}")
    for attempt in attempts:
        if attempt.faults and result.fate is not Fate.UNREACHABLE:
            outbox.this_attempt(attempt).update(faults=0)
        if result.fate is Fate.WITHHELD:
            outbox.release(attempt, actor.now)
        elif result.fate is Fate.UNKNOWN:
            handed_over = outbox.this_attempt(attempt).filter(status=Status.HANDING_OVER)
            handed_over.update(status=Status.UNKNOWN, detail=result.detail[:500])
    if result.fate in (Fate.WITHHELD, Fate.UNKNOWN):
        return
    tried = {attempt.pk: (attempt, rendition) for attempt, rendition in zip(attempts, renditions, strict=True)}

    def record_letter(site_cases: SiteCases, letter: Letter) -> None:
        (attempt, rendition), message = tried[letter.pk], letter.message
        if result.fate in _PUT_OFF:
            _put_back(attempt, attempt is lead, result, actor)
            # It could not be stopped while the server had it, and its case may have moved on meanwhile.
            message.refresh_from_db()
            site_cases.rework = True
        elif result.fate is Fate.ACCEPTED and message.status not in (Status.SENT, Status.RETURNED):
            sent_or_returned.sent(site_cases, letter, rendition, actor.now, result.detail)
        elif result.fate is Fate.REFUSED and message.attempts == attempt.attempts and message.status in UNDER_WAY:
            sent_or_returned.undelivered(site_cases, letter, Status.FAILED, result.detail)

    if lead.is_letter:
        sent_or_returned.with_each(tried, actor, record_letter)
    elif result.fate in _PUT_OFF:
        _put_back(lead, True, result, actor)
    else:
        status, sent_at = (Status.SENT, actor.now) if result.fate is Fate.ACCEPTED else (Status.FAILED, None)
        outbox.this_attempt(lead).exclude(status=Status.RETURNED).update(
            status=status, sent_at=sent_at, rendition=renditions[0], detail=result.detail[:500]
        )


def _put_back(attempt: Message, is_lead: bool, result: Result, actor: Actor) -> None:
    outbox.try_later(attempt, result.detail, actor.now, deferred=result.fate is Fate.DEFERRED)
    if is_lead and result.fate is Fate.UNREACHABLE:
        log.error("Sending is paused. %s", result.detail)
        pacing.pause(attempt, actor.now)
