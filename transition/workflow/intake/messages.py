"""Taking MHHS messages, whichever way they came. Their order and repetition make no difference."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import timedelta
from typing import IO

import msgspec
from django.conf import settings

from customers.common._crew import share_out
from customers.common._rows import Among, make
from customers.common._waiting_list import WaitingList
from customers.common.bulk import batches, save_all
from customers.files.source import Source
from customers.imports import Import, Received
from customers.messages.merging import merge_messages
from customers.messages.message import Message
from customers.messages.sorting import NOT_CT, Sorter
from customers.messages.spool import Spool
from customers.messages.stream import contents
from customers.models import Distributor, MeteringPoint, Role, Upload
from customers.readings._merges import THIS_UPLOAD, save_blocks
from customers.readings.staging import scratch_file
from transition.models import HeldMessage, TakenMessage
from transition.workflow._drafts import turns_of
from transition.workflow.door import lock_distributors
from transition.workflow.dossier import Run
from transition.workflow.intake import held_messages, message_facts
from transition.workflow.intake._stored_readings import NOT_DRAFTED, Merged, Whereabouts, leave_figures_to_the_sweep

TAKEN, REPEATED = "messages taken", "messages that had come before"
HELD = "messages held until their point is added"
#: After this a repeated reading is not known by its reference. It still loses to any that was sent later.
_READINGS_KNOWN_FOR = timedelta(90)
_POINTS = 500
_decode_batch = msgspec.msgpack.Decoder(dict[str, list[Message]]).decode

Read = tuple[Received, Sorter, Spool]


def import_messages(sources: Sequence[Source], job: Import) -> None:
    """Every file is read and checked, and its readings merged, before the transaction begins."""
    with reading(sources, job) as read, scratch_file() as file:
        job.stop_if_bad()
        drafts = draft_all(read, file)
        with job.all_or_nothing():
            take_all(read, job, drafts)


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
    return Sorter(job.actor.now, job.findings, settings.DIP_ENVIRONMENT, set(ours), _sites)


def draft_all(read: Sequence[Read], file: IO[bytes]) -> Iterator[Merged]:
    """One for each batch that `take_all` will take."""
    pieces = (msgspec.msgpack.encode(batch) for _, _, spool in read for batch in spool.batches(_POINTS))
    return iter(WaitingList(file, share_out(_draft, pieces)))


def _draft(packed: bytes) -> Merged:
    batch = _decode_batch(packed)
    where = Whereabouts.of([mpan for mpan, some in batch.items() if any(message.periods for message in some)])
    turns = turns_of(where.sites.values())
    new = _not_seen_before({mpan: batch[mpan] for mpan in where.sites}, THIS_UPLOAD)
    return Merged(where.sites, turns, *merge_messages(new, where.cuts), _digests(new))


def _digests(by_point: Mapping[str, list[Message]]) -> dict[str, int]:
    return {mpan: hash(tuple(message.digest for message in some)) for mpan, some in by_point.items()}


def take_all(read: Sequence[Read], job: Import, drafts: Iterable[Merged] = ()) -> None:
    """Call this inside `job.all_or_nothing()`."""
    run, drafts = Run(job.actor), iter(drafts)
    for received, sorter, spool in read:
        job.distributors |= sorter.met
        if not spool:
            job.counts.update(+sorter.passed_over)
            continue
        lock_distributors()
        with job.recording(Upload.Kind.MESSAGES, received) as upload:
            job.counts.update(+sorter.passed_over)
            for n, batch in enumerate(spool.batches(_POINTS)):
                job.findings.progress(f"Saving {received.name}", min(n * _POINTS / len(spool), 1))
                new = _not_seen_before(batch, upload.pk)
                job.counts[REPEATED] += sum(map(len, batch.values())) - sum(map(len, new.values()))
                _take(new, run, job, next(drafts, NOT_DRAFTED), upload.pk)
            job.findings.progress(f"Saving {received.name}", 1)


def release_held(mpans: Collection[str], run: Run) -> int:
    """Takes what was waiting for these points to be added, or for a day that has come."""
    job = Import(run.actor)
    with job.all_or_nothing():
        lock_distributors()
        _take({mpan: [] for mpan in mpans}, run, job)
    return job.counts[TAKEN]


def _not_seen_before(batch: Mapping[str, list[Message]], upload_id: int) -> dict[str, list[Message]]:
    messages = [message for some in batch.values() for message in some]
    new = {message.digest: message for message in reversed(messages)}
    for digests in batches(list(new), 900):
        for model in (TakenMessage, HeldMessage):
            for digest in model.objects.filter(Among("pk", digests)).values_list("pk", flat=True):
                new.pop(digest, None)
    found: dict[str, list[Message]] = {}
    for message in new.values():
        message.upload_id = upload_id
        found.setdefault(message.mpan, []).append(message)
    return found


def _take(
    by_point: dict[str, list[Message]],
    run: Run,
    job: Import,
    drafted: Merged = NOT_DRAFTED,
    upload_id: int = THIS_UPLOAD,
) -> None:
    today, sites = job.actor.today, _sites(by_point)
    if found := message_facts.add_points({m: some for m, some in by_point.items() if m not in sites}, job):
        sites |= _sites(found)
    waiting = [message for mpan, some in by_point.items() if mpan not in sites for message in some]
    held = held_messages.hold_for_points(waiting, today)
    job.counts.update(+Counter({HELD: held, NOT_CT: len(waiting) - held}))
    known = {mpan: by_point[mpan] for mpan in sites}
    for message in held_messages.take_out(sites, today):
        known[message.mpan].append(message)
    good = {mpan for mpan, _ in _digests(known).items() & drafted.given.items()} & drafted.still_good_for(sites)
    changed = message_facts.take_facts(
        {m: some for m, some in known.items() if any(each.facts for each in some)}, found, sites, run
    )
    # A fact can move a point's evidence period, and so where its summaries are cut.
    good -= changed
    rest = {mpan: some for mpan, some in known.items() if mpan not in good}
    blocks, with_readings = merge_messages(rest, Whereabouts.of(rest).cuts)
    with_readings |= drafted.changed & good
    save_blocks([*blocks, *(block for block in drafted.blocks if block["point_id"] in good)], upload_id)
    leave_figures_to_the_sweep(sites[mpan] for mpan in with_readings)
    taken = [message for some in known.values() for message in some]
    forget_on = today + _READINGS_KNOWN_FOR
    save_all([make(TakenMessage, digest=each.digest, kept_until=forget_on if each.periods else None) for each in taken])
    job.counts.update(+Counter({TAKEN: len(taken), "points changed": len((changed | with_readings) - found)}))


def _sites(mpans: Collection[str]) -> dict[str, int]:
    """The site of each that is on the register."""
    points = (MeteringPoint.objects.filter(Among("pk", some)).values_list("pk", "site") for some in batches(mpans, 900))
    return {mpan: site for some in points for mpan, site in some}
