"""Handing changes of tariff to billing, in numbered batches."""

from datetime import date
from functools import partial
from itertools import count, islice
from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from customers.actors import Actor
from customers.common import bulk
from customers.common._crew import share_out
from customers.common._rows import Among
from customers.common._writes import Write, adding, store, updating
from customers.common.errors import Refusal
from customers.models import Distributor, Role
from transition.models import Case, Heartbeat
from transition.models.charging import Batch, BatchRow, Restore
from transition.workflow._drafts import Turns, overtaken_in, turns_of
from transition.workflow.charging import untold

_AT_ONCE = 500
#: The sweep makes several batches for more cases than this, so that none holds a lock for long.
_MOST_IN_A_DAILY_BATCH = 10_000


class _Drafted(NamedTuple):
    """What some cases add to a batch."""

    mpans: list[str]
    turns: Turns
    rows: list[Write]
    settled: list[Write]
    days: list[date]


def make_batch(distributor_id: str, actor: Actor, *, once_a_day: bool = False) -> Batch | None:
    """All that billing has not been told, or None if there is nothing."""
    actor.require(Role.OFFICER, distributor_id)
    return _make(distributor_id, _unbilled(distributor_id), actor, once_a_day)


def make_daily_batches(actor: Actor, news: bool = True) -> int:
    """For the sweep, so that nothing waits on a person: a batch for each distributor that has had none today."""
    if not (news or Heartbeat.is_due(Heartbeat.BATCHES, actor.now)):
        return 0
    made = 0
    for pk in list(Distributor.objects.values_list("pk", flat=True)):
        if not _has_had_one(pk, actor.today):
            for n, mpans in enumerate(bulk.batches(_unbilled(pk), _MOST_IN_A_DAILY_BATCH)):
                made += _make(pk, mpans, actor, once_a_day=n == 0) is not None
    Heartbeat.beat(Heartbeat.BATCHES, actor.now)
    return made


def _unbilled(distributor_id: str) -> list[str]:
    return sorted(untold.unbilled(distributor_id).values_list("pk", flat=True))


def _has_had_one(distributor_id: str, today: date) -> bool:
    return Batch.objects.filter(distributor=distributor_id, made_at__date=today).exists()


def _draft(distributor_id: str, today: date, mpans: list[str]) -> _Drafted:
    cases = Case.objects.filter(Among("pk", mpans))
    turns = turns_of(set(cases.values_list("point__site", flat=True)))
    found = untold.pending(distributor_id, today, cases.filter(unbilled=True))
    for row in found.no_longer_awaited:
        row.awaited = False
    settled = updating(found.no_longer_awaited, ["awaited", "change_id"])
    return _Drafted(mpans, turns, adding(found.rows), settled, [row.effective_from for row in found.rows])


def _make(distributor_id: str, mpans: list[str], actor: Actor, once_a_day: bool) -> Batch | None:
    draft = partial(_draft, distributor_id, actor.today)
    drafts = list(share_out(draft, bulk.batches(mpans, _AT_ONCE)))
    with transaction.atomic():
        # The lock keeps the numbers in sequence, and a change out of two batches made at once.
        Distributor.objects.select_for_update(no_key=True).get(pk=distributor_id)
        if once_a_day and _has_had_one(distributor_id, actor.today):
            return None
        # Their sites are locked, so that none is changed between being read and being marked as billed.
        lost = overtaken_in([each.turns for each in drafts])
        drafts = [draft(each.mpans) if is_lost else each for each, is_lost in zip(drafts, lost, strict=True)]
        for each in drafts:
            Case.objects.filter(Among("pk", each.mpans)).update(unbilled=False, restate_from=None)
            store(each.settled)
        days = [on for each in drafts for on in each.days]
        if not days:
            return None
        batches = Batch.objects.filter(distributor=distributor_id)
        batch = batches.create(
            distributor_id=distributor_id,
            number=Restore.highest_used(batches) + 1,
            made_at=actor.now,
            made_by=actor.label,
            size=len(days),
            effective_from=min(days),
        )
        lines = count(1)
        for each in drafts:
            numbers = {"batch_id": [batch.pk] * len(each.days), "line": list(islice(lines, len(each.days)))}
            store(write.with_values(**numbers) for write in each.rows)
        return batch


def mark_applied(batch_id: int, actor: Actor) -> None:
    """Marking it again changes nothing."""
    batch = Batch.objects.filter(pk=batch_id).first()
    if batch is None:
        raise Refusal("There is no such batch.")
    actor.require(Role.OFFICER, batch.distributor_id)
    Batch.objects.filter(pk=batch_id, applied_at=None).update(applied_at=actor.now, applied_by=actor.label)


def changes_for_supplier(actor: Actor) -> QuerySet[BatchRow]:
    """What billing has been told of a supplier's points, newest first. An old supplier loses sight of a point."""
    rows = BatchRow.objects.filter(
        supplier=actor.supplier_id, case__point__supplier=actor.supplier_id, batch__distributor__in=actor.reach
    )
    return rows.filter(keeps_tariff=False).select_related("batch").order_by("-id")
