"""The sweep does everything that is due up to now. It keeps no timers, so downtime loses nothing."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from filelock import FileLock, Timeout

from customers.actors import Actor
from customers.common.bulk import batches
from customers.common.planner import refresh_statistics
from transition.charges.billing import batching
from transition.models import Case, Heartbeat
from transition.rules.states import MIGRATED
from transition.workflow.administration import digests
from transition.workflow.due import Due, due_work, work_out_figures
from transition.workflow.feeds import deliveries, inbox
from transition.workflow.grouping import membership
from transition.workflow.intake.messages import held_messages
from transition.workflow.intake.messages.importing import release_held
from transition.workflow.isolating import Step, change_each, halving, set_aside
from transition.workflow.locking import BATCH, site_of, sites_of, take_locks
from transition.workflow.operation import Operation
from transition.workflow.settlements import agreeing
from transition.workflow.verification.rounds import verify_next_slice

SWEEP = Actor("Sweep")
SET_ASIDE = "cases set aside"

#: Asks other workers to call `sweep_sites` with this key and these sites' IDs.
AskForHelp = Callable[[str, list[int]], None]


def sweep(actor: Actor = SWEEP) -> Counter[str]:
    """Waits for any sweep that is running. Returns how many of each thing it did."""
    with _lock():
        return _sweep(actor, lambda *_: None)


def sweep_unless_running(ask_for_help: AskForHelp) -> None:
    with suppress(Timeout), _lock().acquire(blocking=False):
        _sweep(SWEEP, ask_for_help)


def sweep_sites(key: str, site_ids: Sequence[int]) -> None:
    """A share of a large sweep. The sweep does not wait for it, and itself does whatever is still due."""
    for due in due_work(SWEEP.today):
        if due.key == key:
            _do(due, site_ids, Operation(SWEEP), set())


def refresh_figures(cases: QuerySet[Case], actor: Actor = SWEEP) -> None:
    """Work out now the figures that the next sweep would."""
    _do_now(cases.filter(state__in=MIGRATED, figures_on=None), work_out_figures, actor)


def refresh_timelines(cases: QuerySet[Case], actor: Actor = SWEEP) -> None:
    """Work out now the timelines that the next sweep would."""
    _do_now(cases.filter(changes_on__lte=actor.today), agreeing.take_effect, actor)


def _lock() -> FileLock:
    """Every process shares the data folder, and the lock goes with a process that is killed."""
    return FileLock(settings.DATA_DIR / "sweep.lock")


def _sweep(actor: Actor, ask_for_help: AskForHelp) -> Counter[str]:
    done: Counter[str] = Counter()
    operation, failed = Operation(actor), set[int]()
    done.update(inbox.take_files(actor))
    for mpans in batches(held_messages.ready(actor.today), BATCH):
        counts, at_fault = halving(mpans, partial(release_held, operation=operation))
        done["held messages taken"] += sum(counts)
        failed.update(map(site_of, at_fault))
    set_aside(failed, actor)
    done["held messages dropped"] = deliveries.tidy(actor)
    membership.drop_unused(actor.today)
    refresh_statistics()
    for due in due_work(actor.today):
        ids = [pk for pk in sites_of(due.cases[: due.most]) if pk not in failed]
        ask_for_help(due.key, ids)
        done[due.counted_as] += _do(due, ids, operation, failed)
    has_moved = done.total() > 0
    done[SET_ASIDE] = sum(Case.objects.filter(point__site__in=ids).count() for ids in batches(failed, BATCH))
    done["batches made for billing"] = batching.make_daily_batches(actor, has_moved)
    done["digests queued"] = digests.queue_digests(actor, has_moved)
    done["cases that fail a check"] = verify_next_slice(actor)
    Heartbeat.beat(Heartbeat.SWEEP, actor.now)
    return +done


def _do(due: Due, site_ids: Sequence[int], operation: Operation, failed: set[int]) -> int:
    count = 0
    for ids in batches(site_ids, BATCH):
        with transaction.atomic():
            take_locks(ids)
            # Asked again under the lock, as another worker may have done some of them.
            if still_due := due.among(ids):
                done, at_fault = change_each(still_due, operation, due.step)
                count += done
                failed.update(at_fault)
    return count


def _do_now(cases: QuerySet[Case], step: Step, actor: Actor) -> None:
    operation = Operation(actor)
    for ids in batches(sites_of(cases), BATCH):
        change_each(ids, operation, step)
