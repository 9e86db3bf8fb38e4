"""Keeping a reconciliation, and taking an extract as what billing is known to hold."""

from collections.abc import Mapping
from datetime import date

import msgspec
from django.db import transaction

from customers.actors import Actor
from customers.common.bulk import batches
from customers.common.errors import Refusal
from customers.common.words import count, day, quoted
from customers.common.writes import store, updating
from customers.files.export import Row
from customers.files.source import Source
from customers.imports import Import
from customers.models import AuditEntry, Distributor, Role, Upload
from transition.charges.pricing.book import RateBook
from transition.charges.reconciling.comparing import Point, compare, points_of
from transition.charges.reconciling.extract import Extract, read_extract
from transition.models import Case, Flag
from transition.models.charging import BatchRow, BillingPosition, Reconciliation
from transition.rules.billed_spans import Billed, as_steps
from transition.rules.states import UNASSESSED
from transition.rules.steps import applied
from transition.rules.tariff_names import is_site_specific
from transition.workflow.effects.changes import change
from transition.workflow.locking import lock_distributors, sites_of, take_locks


def find_differences(source: Source, distributor_id: str, job: Import) -> tuple[Extract, list[Row]]:
    job.actor.require(Role.OFFICER, distributor_id)
    if not Distributor.objects.filter(pk=distributor_id).exists():
        raise Refusal(f"Distributor {quoted(distributor_id)} is not set up. Run `part4 setup` first.")
    extract = read_extract(source, distributor_id, job.actor.today, job.findings)
    job.stop_if_bad()
    if not (extract.points or job.findings.problems):
        raise Refusal(f"{source.name} has no point of distributor {distributor_id}.")
    rows = compare(extract, distributor_id, job.actor.today)
    job.counts.update({"points in the extract": len(extract.points), "differences": len(rows)})
    return extract, rows


def reconcile(
    source: Source, distributor_id: str, job: Import, opening: bool = False
) -> tuple[Reconciliation, list[Row]]:
    """With `opening`, the next batch has only the differences."""
    job.actor.require(Role.SUPERVISOR if opening else Role.OFFICER, distributor_id)
    (extract, rows), actor = find_differences(source, distributor_id, job), job.actor
    lacking = [Billed(extract.first)]
    differing = {
        mpan: extract.points.get(mpan, lacking) for mpan in (str(row["mpan"]) for row in rows if row["tariff"])
    }
    run = Reconciliation(distributor_id=distributor_id, at=actor.now, by=actor.label, name=source.name[-255:])
    run.points, run.is_opening = len(extract.points), opening
    run.differences, run.billed = msgspec.to_builtins(rows), msgspec.to_builtins({} if opening else differing)
    with job.all_or_nothing(), job.recording(Upload.Kind.EXTRACT, source):
        job.distributors.add(distributor_id)
        run.save()
        if opening:
            hold({m: some for m, some in extract.points.items() if m not in job.left_out}, distributor_id, actor)
            text = f"{source.name} is taken as what billing holds, for {count(run.points, 'point')}."
            AuditEntry.record(actor, AuditEntry.Kind.BILLING, text, distributor_id)
    return run, rows


@change("Correct what billing holds")
@transaction.atomic
def correct(run: Reconciliation, actor: Actor) -> None:
    """The next batch puts right the differences that a run found."""
    actor.require(Role.OFFICER, run.distributor_id)
    if Reconciliation.objects.filter(pk=run.pk, is_opening=False, corrected_at=None).update(corrected_at=actor.now):
        hold(msgspec.convert(run.billed, dict[str, list[Billed]]), run.distributor_id, actor)
        text = f"The differences that {run} found are to be corrected."
        AuditEntry.record(actor, AuditEntry.Kind.BILLING, text, run.distributor_id)


def hold(billed: Mapping[str, list[Billed]], distributor_id: str, actor: Actor) -> None:
    """Call this in a transaction. The distributor's lock keeps a batch from being made meanwhile."""
    lock_distributors()
    book, parts = RateBook(distributor_id), [Case.objects.filter(pk__in=some) for some in batches(billed, 900)]
    take_locks(pk for cases in parts for pk in sites_of(cases))
    last_row = BatchRow.objects.order_by("pk").values_list("pk", flat=True).last() or 0
    for part in parts:
        cases, positions = part.in_bulk(), []
        told = BillingPosition.steps_held(list(cases))
        for point in points_of(part, book):
            case, said = cases[point.mpan], billed[point.mpan]
            steps = as_steps(said, point.wanted, actor.today)
            announced = [step for step in told[point.mpan] if step.on > max(actor.today, said[-1].on)]
            positions.append(BillingPosition.of(case.mpan, last_row, applied([*told[point.mpan], *steps, *announced])))
            # Nothing is known of earlier days, so billing is taken to have them right until their terms change.
            if case.as_billed_before or not told[point.mpan]:
                case.as_billed_before = min(said[0].on, case.as_billed_before or date.max)
            case.unbilled = True
            _doubt_if_decided_elsewhere(case, point, said, actor)
        BillingPosition.objects.filter(case__in=list(cases)).delete()
        BillingPosition.objects.bulk_create(positions)
        store(updating(list(cases.values()), ["as_billed_before", "unbilled"]))


def _doubt_if_decided_elsewhere(case: Case, point: Point, said: list[Billed], actor: Actor) -> None:
    """Correcting billing would erase capacity charges that may be right."""
    if case.state not in UNASSESSED or any(step.terms.mic_kva for step in point.wanted) or case.provisional:
        return
    charged = [
        each.on for each in said if is_site_specific(each.tariff) and each.on > (case.protected_until or date.max)
    ]
    if charged and not case.flags.filter(kind=Flag.Kind.DECIDED_ELSEWHERE).exists():
        text = f"Billing has it on a Site Specific tariff on {day(charged[0])}. {Flag.ELSEWHERE_ADVICE}"
        case.flags.create(kind=Flag.Kind.DECIDED_ELSEWHERE, text=text, raised_at=actor.now)
