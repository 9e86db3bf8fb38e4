"""What billing has not yet been told: the difference between each timeline and the rows already batched.

Billing needs notice, so a step that is still to come is announced at once in a scheduled row. If it takes effect
as announced, that row stands for it. Otherwise a cancellation comes before whatever replaces it.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils import timezone

from customers.common.bulk import batches
from customers.common.words import day
from customers.common.writes import make
from transition.charges.pricing.book import RateBook
from transition.charges.pricing.history import NEW_ID, NEW_VOLTAGE, records_for_ids, with_ids
from transition.models import Case, Flag, TariffChange, TimelineStep
from transition.models.charging import BatchRow, BillingPosition
from transition.rules.steps import Step, applied, difference, first_difference, restated, step_on, with_missing_ids

_BATCH = 900


class _Billed(NamedTuple):
    """All that is needed of a case."""

    mpan: str
    timeline_on: date | None
    as_billed_before: date | None
    restate_from: date | None
    gsp_group: str


@dataclass
class Pending:
    """Unsaved rows, in the order in which billing applies them, and the earlier rows that they settle."""

    rows: list[BatchRow] = field(default_factory=list)
    no_longer_awaited: list[BatchRow] = field(default_factory=list)


def unbilled(distributor_id: str) -> QuerySet[Case]:
    return ready_for_billing(Case.objects.filter(distributor=distributor_id))


def ready_for_billing(cases: QuerySet[Case]) -> QuerySet[Case]:
    """What new rules have altered waits for a person, and so does a point that may have been decided elsewhere."""
    waiting = Flag.objects.filter(kind__in=Flag.HOLD_BILLING, cleared_at=None).values("case")
    return cases.filter(unbilled=True).exclude(pk__in=waiting)


def unbatched_changes(distributor_id: str) -> QuerySet[TariffChange]:
    return TariffChange.objects.filter(case__in=unbilled(distributor_id), batch_row=None)


def count_pending(distributor_id: str) -> int:
    """How many rows a batch would have."""
    return len(pending(distributor_id).rows)


def pending(distributor_id: str, today: date | None = None, cases: QuerySet[Case] | None = None) -> Pending:
    book, found, today = RateBook(distributor_id), Pending(), today or timezone.localdate()
    cases = unbilled(distributor_id) if cases is None else cases
    needed = cases.order_by("pk").values_list("pk", *_Billed._fields[1:-1], "point__gsp_group")
    for batch in batches(map(_Billed._make, needed), _BATCH):
        mpans = [case.mpan for case in batch]
        timelines, told, logged = TimelineStep.steps_of(mpans), defaultdict(list), {}
        for row in BatchRow.objects.filter(case__in=mpans).order_by("pk"):
            told[row.case_id].append(row)
        changes = TariffChange.objects.filter(case__in=mpans, batch_row=None)
        for pk, *change in changes.values_list("pk", "case", "effective_from", "new_tariff", "mic_kva"):
            logged[tuple(change)] = pk
        records, positions = records_for_ids(mpans, book), BillingPosition.read(mpans)
        for case in batch:
            wanted = with_ids(timelines[case.mpan], case.gsp_group, book, records.get(case.mpan))
            after_row, steps = positions.get(case.mpan, (0, []))
            since = (row.step for row in told[case.mpan] if row.pk > after_row)
            held = applied([*with_missing_ids(steps, wanted), *since])
            rows = list(_rows(case, told[case.mpan], held, wanted, today))
            cancelled = {row.cancels_id for row in rows}
            awaited = [row for row in told[case.mpan] if row.awaited]
            taken = [r for r in awaited if r.pk not in cancelled and r.effective_from <= (case.timeline_on or today)]
            for row in [*taken, *(row for row in rows if row.kind == BatchRow.Kind.CHANGE)]:
                row.change_id = logged.pop((case.mpan, row.effective_from, row.new_tariff, row.mic_kva), None)
            found.rows += rows
            found.no_longer_awaited += [*taken, *(row for row in awaited if row.pk in cancelled)]
    return found


def _rows(case: _Billed, told: list[BatchRow], held: list[Step], wanted: list[Step], today: date) -> Iterator[BatchRow]:
    days = first_difference(held, wanted, case.as_billed_before or date.min), case.restate_from
    if (first := min(filter(None, (*days, date.max)))) == date.max:
        return
    for row in sorted((row for row in told if row.awaited), key=lambda row: row.effective_from, reverse=True):
        if (on := row.effective_from) >= first:
            why = f"The change announced for {day(on)} has been held or altered."
            undo = Step(on, step_on(held, on - timedelta(1)).terms, why)
            yield _row(case, BatchRow.Kind.CANCELLATION, undo, held, cancels_id=row.pk)
            held = applied([*held, undo])
    for step in restated(wanted, first) if case.restate_from else difference(held, wanted, first):
        is_ahead = step.on > today
        yield _row(case, BatchRow.Kind.SCHEDULED if is_ahead else BatchRow.Kind.CHANGE, step, held, awaited=is_ahead)
        held = applied([*held, step])


def _row(
    case: _Billed,
    kind: BatchRow.Kind,
    step: Step,
    held: list[Step],
    awaited: bool = False,
    cancels_id: int | None = None,
) -> BatchRow:
    old, new, why = step_on(held, step.on).terms, step.terms, step.why
    if (
        new.tariff
        and old.charged == new.charged
        and old.tariff_id != new.tariff_id
        and why not in (NEW_ID, NEW_VOLTAGE)
    ):
        why = f"A correction. Its tariff ID is {new.tariff_id or 'no longer known'}."
    elif case.restate_from and old == new and not cancels_id:
        why = "Billing is told this again, as it may not hold it."
    return make(
        BatchRow,
        kind=kind,
        awaited=awaited,
        cancels_id=cancels_id,
        case_id=case.mpan,
        supplier_id=(new if new.tariff else old).supplier or None,
        site=(new if new.tariff else old).site,
        keeps_tariff=(old.charged, old.tariff_id) == (new.charged, new.tariff_id),
        effective_from=step.on,
        old_tariff=old.tariff,
        old_tariff_id=old.tariff_id,
        new_tariff=new.tariff,
        new_tariff_id=new.tariff_id,
        mic_kva=new.mic_kva,
        old_mic_kva=old.mic_kva,
        band=new.band,
        ground=step.ground,
        why=why,
    )
