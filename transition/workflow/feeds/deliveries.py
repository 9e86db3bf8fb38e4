"""Keeping the record that the Feeds page shows, and what a person says about it."""

from collections import Counter
from collections.abc import Collection, Sequence
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Max, Q

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.imports import Import
from customers.messages.message import NOTED
from customers.models import AuditEntry, Role
from transition.models import Delivery, Heartbeat, TakenMessage
from transition.workflow.intake.messages import held_messages

MOST_REASONS = 100
_KEPT_FOR = timedelta(90)


def record(way: Delivery.Way, name: str, job: Import, key: str | None = None) -> Delivery:
    return Delivery.objects.create(
        way=way,
        key=key,
        name=name[-255:],
        at=job.actor.now,
        distributors=sorted(job.distributors),
        counts=+job.counts,
        notes=job.findings.notes[:MOST_REASONS] if job.counts[NOTED] else [],
    )


@transaction.atomic
def record_request(job: Import, reasons: Sequence[str]) -> None:
    """An hour's requests share a row."""
    row = _hours_row("Requests", "dip", sorted(job.actor.roles or job.distributors), job.actor.now, reasons)
    row.counts, row.was_last = Counter(row.counts) + job.counts + Counter(requests=1), False
    row.notes = [*row.notes, *job.findings.notes][:MOST_REASONS]
    row.save()


@transaction.atomic
def record_unread_request(reason: str, distributors: Collection[str], now: datetime) -> None:
    """One that was refused for its key or its size. These have rows of their own, as they show no feed to be alive."""
    row = _hours_row("Requests that were not read", "unread", sorted(distributors), now, [reason])
    row.reasons = list(dict.fromkeys(row.reasons))
    row.save()


def _hours_row(name: str, kind: str, ours: list[str], now: datetime, reasons: Sequence[str]) -> Delivery:
    new = {"way": Delivery.Way.DIP, "name": name, "at": now, "distributors": ours}
    row, _ = Delivery.objects.select_for_update().get_or_create(new, key=f"{kind} {' '.join(ours)} {now:%F %H}"[:100])
    row.at = now
    if reasons:
        row.refused, row.dealt_with = row.refused + len(reasons), False
        row.reasons = [*row.reasons, *reasons][:MOST_REASONS]
    return row


def ask_to_try_again(delivery: Delivery, actor: Actor) -> None:
    """The sweep does it, as only its machine may have the folder."""
    if not delivery.kept_as or delivery.dealt_with:
        raise Refusal("That is not a refused file that is still waiting.")
    _say(delivery, actor, f"{delivery} is to be tried again.", try_again=True)


def mark_dealt_with(delivery: Delivery, actor: Actor) -> None:
    _say(delivery, actor, f"The refusal of {delivery} has been dealt with.", dealt_with=True, try_again=False)


def mark_stopped(delivery: Delivery, actor: Actor) -> None:
    """Its feed raises no alert for being silent, until it delivers again."""
    _say(delivery, actor, f"{delivery.get_way_display()} was stopped on purpose.", was_last=True)


def tidy(actor: Actor) -> int:
    """For the sweep. Returns how many held messages have waited too long, and are dropped."""
    if not Heartbeat.is_due(Heartbeat.FEEDS, actor.now):
        return 0
    TakenMessage.objects.filter(kept_until__lt=actor.today).delete()
    last = Delivery.objects.order_by().values("way", "distributors").annotate(last=Max("pk")).values("last")
    Delivery.objects.filter(Q(refused=0) | Q(dealt_with=True), at__lt=actor.now - _KEPT_FOR).exclude(
        pk__in=last
    ).delete()
    Heartbeat.beat(Heartbeat.FEEDS, actor.now)
    return held_messages.drop_expired(actor.today)


def _say(delivery: Delivery, actor: Actor, text: str, **changes: bool) -> None:
    if delivery.distributors and not any(actor.holds(Role.OFFICER, pk) for pk in delivery.distributors):
        actor.require(Role.OFFICER, delivery.distributors[0])
    Delivery.objects.filter(pk=delivery.pk).update(**changes)
    AuditEntry.record_for(actor, AuditEntry.Kind.SETTINGS, text)
