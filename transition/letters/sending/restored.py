"""A restored database does not know which emails left after its backup was taken."""

from datetime import datetime

from django.db import transaction
from django.db.models import Q, QuerySet

from notifications import outbox
from notifications.models import IN_FLIGHT, Channel, Message, Status
from transition.models import Heartbeat

WHY = "Part4 was restored from a backup, and this may have left after the backup was taken."


def doubt_unsent(now: datetime, sent_email: bool) -> None:
    """`sent_email` is what the backup says of its installation. An early one does not say."""
    if sent_email or outbox.has_mail_server() or Message.objects.filter(attempts__gt=0).exists():
        _doubt(Message.objects.all())
        Heartbeat.beat(Heartbeat.RESTORE, now)


def awaits_sweep() -> bool:
    """The first sweep does again what fell due since the backup. Nothing is sent until its letters are in doubt too."""
    if (restored_at := Heartbeat.last(Heartbeat.RESTORE)) is None:
        return False
    swept_at = Heartbeat.last(Heartbeat.SWEEP)
    if swept_at is None or swept_at < restored_at:
        return True
    with transaction.atomic():
        if Heartbeat.objects.filter(pk=Heartbeat.RESTORE).delete()[0]:
            # The sweep can write any kind of letter, and the digest. Other emails are written only when a person asks.
            written = Message.objects.filter(created_at__range=(restored_at, swept_at))
            _doubt(written.filter(Q(letter__isnull=False) | Q(kind="digest")))
    return False


def _doubt(messages: QuerySet[Message]) -> None:
    unsent = messages.filter(channel=Channel.EMAIL, status__in=[Status.WAITING, *IN_FLIGHT])
    unsent.update(status=Status.UNKNOWN, detail=WHY, faults=0)
