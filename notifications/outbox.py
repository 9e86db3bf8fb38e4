"""The life of a message in the outbox. Each step is one conditional write, so any number of workers can share it."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from typing import Any

from django.conf import settings
from django.core.files.base import ContentFile
from django.db import transaction
from django.db.models import Case, F, Q, QuerySet, When

from customers.models import Distributor, User
from notifications import pdf
from notifications.documents import Document, as_text, narrowed
from notifications.models import Bundle, Channel, Message, Rendition, Status

#: The wait after each failed attempt. The last one repeats.
BACK_OFF = [timedelta(minutes=minutes) for minutes in (1, 5, 15, 60, 240)]
_AWAITED = ("reset", "invitation")
#: The key, in an erased rendition's facts, of the bundle that it has left. A bounce may name only its message.
WAS_IN_BUNDLE = "was_in_bundle"


def has_mail_server() -> bool:
    return bool(settings.EMAIL_HOST)


def email(key: str, kind: str, distributor_id: str, to: str, subject: str, text: str, now: datetime) -> None:
    """Queue a plain email whose words are already known. A key that has been used is passed over."""
    message = Message(
        key=key,
        kind=kind,
        title=subject[:200],
        distributor_id=distributor_id,
        channel=Channel.EMAIL,
        to_email=to,
        can_be_posted=False,
        data={"text": text},
        created_at=now,
        due_at=now,
    )
    Message.objects.bulk_create([message], ignore_conflicts=True)


def due(now: datetime) -> QuerySet[Message]:
    """One that has met a fault goes last, in case it was the cause. A person who is waiting for a link goes first."""
    if not has_mail_server():
        return Message.objects.none()
    waiting = Message.objects.filter(status=Status.WAITING, held=False, channel=Channel.EMAIL)
    to_staff = Q(can_be_posted=False, to_email__in=User.objects.filter(supplier=None).values("email")) | Q(kind="reset")
    waiting = waiting.filter(_is_live() | to_staff)
    return waiting.filter(due_at__lte=now).order_by(
        "faults", Case(When(kind__in=_AWAITED, then=0), default=1), "due_at"
    )


def to_print() -> Q:
    """With no mail server, letters that would have been emailed wait in the print queue too."""
    by_post = Q(channel=Channel.POST) if has_mail_server() else Q(can_be_posted=True)
    return Q(status=Status.WAITING, held=False) & by_post & _is_live()


def failing() -> Q:
    return Q(status=Status.WAITING, channel=Channel.EMAIL, attempts__gte=3, can_be_posted=True)


def claim(message_id: Any, now: datetime) -> Message | None:
    """None if it is not due, or another worker was first."""
    taken = due(now).filter(pk=message_id)
    if not taken.update(status=Status.CLAIMED, attempts=F("attempts") + 1, tried_at=now, due_at=now + _lease()):
        return None
    return Message.objects.select_related("distributor").get(pk=message_id)


def claim_with(lead: Message, others: QuerySet[Message], now: datetime) -> list[Message]:
    """Those that are to leave in one email with a message that is claimed. It is first among them.

    One that another worker has claimed by itself is taken from that worker. Only the lead counts as tried.
    """
    with transaction.atomic():
        if not this_attempt(lead).filter(status=Status.CLAIMED).exists():
            return [lead]
        free = Q(status=Status.WAITING) | Q(status=Status.CLAIMED, tried_at__isnull=False)
        taken = Message.objects.filter(free, pk__in=list(others.exclude(pk=lead.pk).values_list("pk", flat=True)))
        ids = list(taken.values_list("pk", flat=True))
        taken.update(status=Status.CLAIMED, attempts=F("attempts") + 1, tried_at=None, due_at=now + _lease())
        return [lead, *Message.objects.filter(pk__in=ids).order_by("key")]


def release(message: Message, now: datetime) -> None:
    """For one that was claimed, and is not going to be tried after all."""
    this_attempt(message).filter(status=Status.CLAIMED).update(status=Status.WAITING, due_at=now, tried_at=None)


def this_attempt(message: Message) -> QuerySet[Message]:
    """The row, unless a later attempt has taken it over."""
    return Message.objects.filter(pk=message.pk, attempts=message.attempts)


def begin_handing_over(message: Message, rendition: Rendition, now: datetime) -> bool:
    """False if it has been cancelled or reclaimed since it was claimed."""
    claimed = this_attempt(message).filter(status=Status.CLAIMED)
    return bool(claimed.update(status=Status.HANDING_OVER, rendition=rendition, due_at=now + _lease()))


@transaction.atomic
def hand_over_together(messages: Sequence[Message], renditions: Sequence[Rendition], now: datetime) -> bool:
    """All of them or none, as one email speaks for them all."""
    pairs = sorted(zip(messages, renditions, strict=True), key=lambda pair: pair[0].pk)
    is_whole = all(begin_handing_over(message, rendition, now) for message, rendition in pairs)
    transaction.set_rollback(not is_whole)
    return is_whole


def try_later(message: Message, why: str, now: datetime, deferred: bool = False) -> None:
    """`deferred` says that the attempt counts against the address."""
    deferrals = message.deferrals + deferred
    wait = BACK_OFF[min(deferrals if deferred else message.attempts, len(BACK_OFF)) - 1]
    held = this_attempt(message).filter(status__in=[Status.CLAIMED, Status.HANDING_OVER, Status.UNKNOWN])
    held.update(status=Status.WAITING, due_at=now + wait, detail=why[:500], rendition=None, deferrals=deferrals)


def recover(now: datetime) -> int:
    """Take back the messages of workers that died. Those that may have left are for a person to decide."""
    lapsed = Message.objects.filter(due_at__lt=now)
    why = "The worker stopped while handing it to the mail server."
    retried = lapsed.filter(status=Status.CLAIMED).update(status=Status.WAITING)
    return retried + lapsed.filter(status=Status.HANDING_OVER).update(status=Status.UNKNOWN, detail=why)


def keep_letter(message: Message, document: Document, dated: date, facts: dict[str, Any]) -> Rendition:
    """Store a letter's text and PDF, unless these very words are stored already."""
    text = as_text(document)
    if same := message.renditions.filter(dated=dated, text=text, document=document, bundle=None).first():
        return same
    rendition = Rendition(
        message=message, dated=dated, subject=document["title"], text=text, document=document, facts=facts
    )
    rendition.pdf.save(f"letters/{dated:%Y/%m}/{message.pk}.pdf", ContentFile(pdf.letters([document])))
    return rendition


@transaction.atomic
def keep_bundle(
    messages: Sequence[Message], document: Document, dated: date, facts: Mapping[Any, dict[str, Any]]
) -> list[Rendition]:
    """As `keep_letter`, for messages that leave as one. The schedule's keys, and those of `facts`, are theirs."""
    digest = hashlib.sha256(json.dumps([document, list(facts.values())]).encode()).hexdigest()
    if (bundle := Bundle.objects.filter(digest=digest).first()) is None:
        bundle = Bundle(digest=digest, subject=document["title"], text=as_text(document), document=document)
        bundle.pdf.save(f"letters/{dated:%Y/%m}/{digest[:32]}.pdf", ContentFile(pdf.letters([document])))
    kept = {each.message_id: each for each in bundle.renditions.defer("document")}
    for message in (message for message in messages if message.pk not in kept):
        part = narrowed(document, [message.key])
        kept[message.pk] = bundle.renditions.create(
            message=message,
            dated=dated,
            subject=bundle.subject,
            text=as_text(part),
            document=part,
            facts=facts[message.key],
        )
    return [kept[message.pk] for message in messages]


def left_with(message: Message) -> list[Message]:
    """It, and then the others that were handed over in the same email or envelope, whatever has become of them."""
    rendition = message.rendition
    if not (bundle_id := rendition and (rendition.bundle_id or rendition.facts.get(WAS_IN_BUNDLE))):
        return [message]
    others = Message.objects.filter(rendition__bundle=bundle_id)
    return [message, *others.exclude(pk=message.pk).order_by("key")]


def keep_email(message: Message, dated: date) -> Rendition:
    return message.renditions.first() or message.renditions.create(
        dated=dated, subject=message.title, text=message.data["text"]
    )


def _is_live() -> Q:
    """A subquery, as a join would stop `claim` from being one conditional write."""
    return ~Q(distributor__in=Distributor.objects.filter(in_rehearsal=True))


def _lease() -> timedelta:
    return timedelta(seconds=settings.SEND_LEASE_SECONDS)
