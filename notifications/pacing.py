"""When the outbox holds back: after a fault of our own, and to keep under the provider's limits.

Both are read from the messages' own rows, so every worker agrees and nothing else need be kept.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import F, Max, QuerySet, Sum

from notifications import outbox, replies
from notifications.models import IN_FLIGHT, Channel, Message, Status

#: The pause after each fault in a row. The last one repeats, as a provider throttles a sender that keeps failing.
_PAUSES = [timedelta(minutes=minutes) for minutes in (1, 5, 15)]
#: Exchange Online takes three connections from a mailbox.
_MOST_AT_ONCE = 2


@dataclass(frozen=True)
class Fault:
    """It stands until the mail server next takes an email."""

    #: It names no address, as every distributor's staff are shown it.
    cause: str
    times: int
    next_try: datetime

    @property
    def remedy(self) -> str:
        return replies.remedy(self.cause)


def waiting() -> QuerySet[Message]:
    return Message.objects.filter(status=Status.WAITING, held=False, channel=Channel.EMAIL)


def fault() -> Fault | None:
    last = _faulted().order_by("due_at").last() if outbox.has_mail_server() else None
    if last is None or not waiting().exists():
        return None
    return Fault(replies.without_addresses(last.detail), _faults_in_a_row(), last.due_at)


def may_send(now: datetime) -> bool:
    return not holds_back(now) and _in_flight(now) < _MOST_AT_ONCE


def holds_back(now: datetime) -> bool:
    return _faulted().filter(due_at__gt=now).exists() or _is_over_a_limit(now, more=1)


def claim(message_id: object, now: datetime) -> Message | None:
    """Claims first and counts afterwards, so that two workers cannot both take the last place."""
    message = outbox.claim(message_id, now)
    if message and (_is_over_a_limit(now) or _in_flight(now) > _MOST_AT_ONCE):
        outbox.release(message, now)
        return None
    return message


def pause(message: Message, now: datetime) -> None:
    """For a message that has just been put back, through no fault of its own."""
    wait = _PAUSES[min(_faults_in_a_row(), len(_PAUSES) - 1)]
    outbox.this_attempt(message).filter(status=Status.WAITING).update(faults=F("faults") + 1, due_at=now + wait)


def pause_for_bounce(message: Message, now: datetime) -> None:
    """The caller saves the message."""
    message.faults, message.due_at = 1, now + _PAUSES[-1]


def end_pause(now: datetime) -> None:
    _faulted().filter(due_at__gt=now).update(due_at=now)


def clear_fault(now: datetime) -> None:
    if _faulted().exists():
        end_pause(now)
        _faulted().update(faults=0)


def is_singled_out(message: Message, before: datetime | None, detail: str) -> bool:
    """Whether it has been refused in the same way twice, while the server took another email in between."""
    status = replies.status_in(detail)
    if before is None or not (status == replies.status_in(message.detail) if status else detail == message.detail):
        return False
    if message.deferrals and not message.faults and not _faulted().exists():
        return True  # That was shown already.
    taken = Message.objects.filter(status=Status.SENT, channel=Channel.EMAIL, tried_at__gt=before)
    last = taken.aggregate(at=Max("tried_at"))["at"]
    return last is not None and not _faulted().filter(tried_at__gt=last).exists()


def _in_flight(now: datetime) -> int:
    return Message.objects.filter(status__in=IN_FLIGHT, due_at__gte=now, tried_at__isnull=False).count()


def _faulted(*also: Status) -> QuerySet[Message]:
    statuses = [Status.WAITING, Status.RETURNED, *also]
    return Message.objects.filter(faults__gt=0, channel=Channel.EMAIL, status__in=statuses)


def _faults_in_a_row() -> int:
    """That of a message which is being tried again counts too."""
    return int(_faulted(*IN_FLIGHT).aggregate(n=Sum("faults", default=0))["n"])


def _is_over_a_limit(now: datetime, more: int = 0) -> bool:
    limits = ((settings.EMAILS_A_MINUTE, timedelta(minutes=1)), (settings.EMAILS_A_DAY, timedelta(1)))
    return any(most and Message.objects.filter(tried_at__gt=now - span).count() + more > most for most, span in limits)
