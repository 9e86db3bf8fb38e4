"""Handing changes of tariff to billing, in numbered batches."""

from datetime import date

from django.db import transaction
from django.db.models import QuerySet

from customers.actors import Actor
from customers.common import bulk
from customers.common.errors import Refusal
from customers.common.writes import store, updating
from customers.models import AuditEntry, Distributor, Role
from transition.charges.billing import unbilled
from transition.models import Case, Heartbeat
from transition.models.charging import Batch, BatchRow, Restore
from transition.workflow.locking import sites_of, take_locks

_AT_ONCE = 500
#: The sweep makes several batches for more cases than this, so that none holds a lock for long.
_MOST_IN_A_DAILY_BATCH = 10_000


def make_batch(distributor_id: str, actor: Actor, *, once_a_day: bool = False) -> Batch | None:
    """All that billing has not been told, or None if there is nothing."""
    actor.require(Role.OFFICER, distributor_id)
    if Distributor.objects.filter(pk=distributor_id, in_rehearsal=True).exists():
        raise Refusal("No batch is made in a rehearsal. The Go live page lists what the first would hold.")
    return _make(distributor_id, _unbilled(distributor_id), actor, once_a_day)


def make_daily_batches(actor: Actor, has_moved: bool = True) -> int:
    """For the sweep, so that nothing waits on a person: a batch for each distributor that has had none today."""
    if not (has_moved or Heartbeat.is_due(Heartbeat.BATCHES, actor.now)):
        return 0
    made = 0
    for pk in list(Distributor.objects.filter(in_rehearsal=False).values_list("pk", flat=True)):
        if not _has_had_one(pk, actor.today):
            for n, mpans in enumerate(bulk.batches(_unbilled(pk), _MOST_IN_A_DAILY_BATCH)):
                made += _make(pk, mpans, actor, once_a_day=n == 0) is not None
    Heartbeat.beat(Heartbeat.BATCHES, actor.now)
    return made


def _unbilled(distributor_id: str) -> list[str]:
    return sorted(unbilled.unbilled(distributor_id).values_list("pk", flat=True))


def _has_had_one(distributor_id: str, today: date) -> bool:
    return Batch.objects.filter(distributor=distributor_id, made_at__date=today).exists()


def _make(distributor_id: str, mpans: list[str], actor: Actor, once_a_day: bool) -> Batch | None:
    with transaction.atomic():
        # The lock keeps the numbers in sequence, and a change out of two batches made at once.
        Distributor.objects.select_for_update(no_key=True).get(pk=distributor_id)
        if once_a_day and _has_had_one(distributor_id, actor.today):
            return None
        # Their sites are locked, so that none is changed between being read and being marked as billed.
        parts = [Case.objects.filter(pk__in=some) for some in bulk.batches(mpans, _AT_ONCE)]
        take_locks(pk for cases in parts for pk in sites_of(cases))
        rows = [row for cases in parts for row in _take_rows(distributor_id, cases, actor.today)]
        if not rows:
            return None
        batches = Batch.objects.filter(distributor=distributor_id)
        batch = batches.create(
            distributor_id=distributor_id,
            number=Restore.highest_used(batches) + 1,
            made_at=actor.now,
            made_by=actor.label,
            size=len(rows),
            effective_from=min(row.effective_from for row in rows),
        )
        for line, row in enumerate(rows, 1):
            vars(row).update(batch_id=batch.pk, line=line)
        for some in bulk.batches(rows, _AT_ONCE):
            bulk.insert_all(some)
        return batch


def _take_rows(distributor_id: str, cases: QuerySet[Case], today: date) -> list[BatchRow]:
    """The cases' unsaved rows. They are marked as billed."""
    cases = unbilled.ready_for_billing(cases)
    found = unbilled.pending(distributor_id, today, cases)
    for row in found.no_longer_awaited:
        row.awaited = False
    store(updating(found.no_longer_awaited, ["awaited", "change_id"]))
    cases.update(unbilled=False, restate_from=None)
    return found.rows


def mark_applied(batch_id: int, actor: Actor) -> None:
    """Marking it again changes nothing."""
    batch = Batch.objects.filter(pk=batch_id).first()
    if batch is None:
        raise Refusal("There is no such batch.")
    actor.require(Role.OFFICER, batch.distributor_id)
    Batch.objects.filter(pk=batch_id, applied_at=None).update(applied_at=actor.now, applied_by=actor.label)


@transaction.atomic
def unmark_applied(batch: Batch, actor: Actor) -> None:
    """For a batch that was marked by mistake."""
    actor.require(Role.OFFICER, batch.distributor_id)
    if Batch.objects.filter(pk=batch.pk, applied_at__isnull=False).update(applied_at=None, applied_by=""):
        text = f"{batch}, which {batch.applied_by} had marked as applied, is marked as not applied."
        AuditEntry.record(actor, AuditEntry.Kind.BILLING, text, batch.distributor_id)


def changes_for_supplier(actor: Actor) -> QuerySet[BatchRow]:
    """What billing has been told of a supplier's points, newest first. An old supplier loses sight of a point."""
    rows = BatchRow.objects.filter(
        supplier=actor.supplier_id, case__point__supplier=actor.supplier_id, batch__distributor__in=actor.reach
    )
    return rows.filter(keeps_tariff=False).select_related("batch").order_by("-id")
