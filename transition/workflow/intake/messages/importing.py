"""Taking MHHS messages, whichever way they came. Their order and repetition make no difference."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import timedelta

from django.conf import settings

from customers.common.bulk import batches, save_all
from customers.common.writes import make
from customers.files.source import Source
from customers.imports import Import, Received
from customers.messages.merging import merge_messages
from customers.messages.message import NOTED, IndustryMessage
from customers.messages.sorting import NOT_CT, Sorter
from customers.messages.spool import Spool
from customers.messages.stream import contents
from customers.models import Distributor, Role, Upload
from customers.readings.merges import save_blocks
from customers.readings.staging import scratch_file
from transition.models import Flag, HeldMessage, TakenMessage
from transition.workflow.intake.messages import held_messages, message_facts
from transition.workflow.intake.stored_readings import cuts_of, leave_figures_to_the_sweep, site_ids
from transition.workflow.locking import lock_distributors, take_locks
from transition.workflow.operation import Operation

TAKEN, REPEATED = "messages taken", "messages that had come before"
HELD = "messages held until their point is added"
#: After this a repeated reading is not known by its reference. It still loses to any that was sent later.
_READINGS_KNOWN_FOR = timedelta(90)
_POINTS = 500

Read = tuple[Received, Sorter, Spool]


def import_messages(sources: Sequence[Source], job: Import) -> None:
    """Every file is read and checked before the transaction begins."""
    with reading(sources, job) as read:
        job.stop_if_bad()
        with job.all_or_nothing():
            take_all(read, job)


@contextmanager
def reading(sources: Sequence[Source], job: Import) -> Iterator[list[Read]]:
    with scratch_file() as file:
        read: list[Read] = []
        for source in sources:
            sorter, spool = sorter_for(job), Spool(file)
            for content in contents(source, job.findings):
                spool.extend(sorter.read(content))
            read.append((source, sorter, spool))
        yield read


def sorter_for(job: Import) -> Sorter:
    ours = [pk for pk in Distributor.objects.values_list("pk", flat=True) if job.actor.holds(Role.OFFICER, pk)]
    return Sorter(job.actor.now, job.findings, settings.DIP_ENVIRONMENT, set(ours), site_ids)


def take_all(read: Sequence[Read], job: Import) -> None:
    """Call this inside `job.all_or_nothing()`."""
    operation = Operation(job.actor)
    for received, sorter, spool in read:
        job.distributors |= sorter.met
        if not spool:
            job.counts.update(+sorter.passed_over)
            continue
        lock_distributors()
        take_locks(site_ids(spool.mpans).values())
        with job.recording(Upload.Kind.MESSAGES, received) as upload:
            job.counts.update(sorter.passed_over + Counter({NOTED: sorter.noted}))
            for n, sent in enumerate(spool.batches(_POINTS)):
                batch = {mpan: some for mpan, some in sent.items() if mpan not in job.left_out}
                job.findings.progress(f"Saving {received.name}", min(n * _POINTS / len(spool), 1))
                new = _not_seen_before(batch, upload.pk)
                job.counts[REPEATED] += sum(map(len, batch.values())) - sum(map(len, new.values()))
                _take(new, operation, job)
            job.findings.progress(f"Saving {received.name}", 1)


def release_held(mpans: Collection[str], operation: Operation) -> int:
    """Takes what was waiting for these points to be added, or for a day that has come."""
    job = Import(operation.actor)
    with job.all_or_nothing():
        lock_distributors()
        take_locks(site_ids(mpans).values())
        _take({mpan: [] for mpan in mpans}, operation, job)
    return job.counts[TAKEN]


def _not_seen_before(batch: Mapping[str, list[IndustryMessage]], upload_id: int) -> dict[str, list[IndustryMessage]]:
    messages = [message for some in batch.values() for message in some]
    new = {message.digest: message for message in reversed(messages)}
    # Readings that have come before are taken again if their point's are damaged, as they may mend them.
    damaged = Flag.objects.filter(kind=Flag.Kind.DAMAGED_READINGS, cleared_at=None, case__in=batch)
    mending = set(damaged.values_list("case", flat=True))
    for digests in batches([key for key, each in new.items() if not (each.periods and each.mpan in mending)], 900):
        for model in (TakenMessage, HeldMessage):
            for digest in model.objects.filter(pk__in=digests).values_list("pk", flat=True):
                new.pop(digest, None)
    found: dict[str, list[IndustryMessage]] = {}
    for message in new.values():
        message.upload_id = upload_id
        found.setdefault(message.mpan, []).append(message)
    return found


def _take(by_point: dict[str, list[IndustryMessage]], operation: Operation, job: Import) -> None:
    today, sites = job.actor.today, site_ids(by_point)
    if found := message_facts.add_points({m: some for m, some in by_point.items() if m not in sites}, job):
        sites |= site_ids(found)
    waiting = [message for mpan, some in by_point.items() if mpan not in sites for message in some]
    held = held_messages.hold_for_points(waiting, today)
    job.counts.update(+Counter({HELD: held, NOT_CT: len(waiting) - held}))
    known = {mpan: by_point[mpan] for mpan in sites}
    for message in held_messages.take_out(sites, today):
        known[message.mpan].append(message)
    changed = message_facts.take_facts(
        {m: some for m, some in known.items() if any(each.facts for each in some)}, found, sites, operation
    )
    # After the facts, which can move a point's evidence period, and so where its summaries are cut.
    blocks, with_readings = merge_messages(known, cuts_of(known))
    save_blocks(blocks)
    leave_figures_to_the_sweep(sites[mpan] for mpan in with_readings)
    taken = [message for some in known.values() for message in some]
    forget_on = today + _READINGS_KNOWN_FOR
    save_all([make(TakenMessage, digest=each.digest, kept_until=forget_on if each.periods else None) for each in taken])
    job.counts.update(+Counter({TAKEN: len(taken), "points changed": len((changed | with_readings) - found)}))
