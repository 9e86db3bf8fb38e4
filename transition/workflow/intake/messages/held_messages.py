"""Messages that wait: for a point that is not yet known, or for the day of an event."""

from collections.abc import Collection, Iterable
from datetime import date, timedelta

from django.db.models import Exists, OuterRef, Q

from customers.common.bulk import save_all
from customers.messages.message import IndustryMessage
from customers.messages.spool import decode, encode
from customers.models import MeteringPoint
from transition.models import HeldMessage

#: How long a message waits for its point (choice).
HELD_FOR = timedelta(35)


def hold_for_points(messages: Iterable[IndustryMessage], today: date) -> int:
    """Returns how many are held. An export point's are not, as it can never be added."""
    rows = [_row(message, today, None) for message in messages if not _is_of_an_export_point(message)]
    save_all(rows)
    return len(rows)


def hold_until(message: IndustryMessage, on: date, today: date) -> None:
    save_all([_row(message, today, on)])


def ready(today: date) -> list[str]:
    """The points that have a message which need wait no longer."""
    appeared = Q(_is_registered(), not_before=None)
    return sorted(set(HeldMessage.objects.filter(appeared | Q(not_before__lte=today)).values_list("mpan", flat=True)))


def take_out(mpans: Collection[str], today: date) -> list[IndustryMessage]:
    held = HeldMessage.objects.filter(Q(not_before=None) | Q(not_before__lte=today), mpan__in=mpans)
    messages = [decode(data) for data in held.values_list("message", flat=True)]
    if messages:
        held.delete()
    return messages


def drop_expired(today: date) -> int:
    unknown = HeldMessage.objects.exclude(_is_registered())
    return unknown.filter(held_on__lt=today - HELD_FOR).delete()[0]


def _is_registered() -> Exists:
    return Exists(MeteringPoint.objects.filter(pk=OuterRef("mpan")))


def _is_of_an_export_point(message: IndustryMessage) -> bool:
    return message.event.startswith("IF-036") and bool(message.facts["export"][0])


def _row(message: IndustryMessage, today: date, not_before: date | None) -> HeldMessage:
    return HeldMessage(message.digest, message.mpan, message.event, today, not_before, encode(message))
