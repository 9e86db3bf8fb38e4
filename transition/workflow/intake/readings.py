"""Importing half-hourly readings. The figures that they change are left for the sweep to work out."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from customers.common._crew import share_out
from customers.common._rows import read_among
from customers.common._waiting_list import WaitingList
from customers.common.bulk import batches
from customers.files.source import Source
from customers.imports import Import
from customers.messages.stream import holds_messages
from customers.models import MeteringPoint, Role, Upload
from customers.readings._merges import merges, save_blocks
from customers.readings._shelved import Shelved, parts_in
from customers.readings.changes import Changes
from customers.readings.conventions import Conventions
from customers.readings.memory import recall, remember
from customers.readings.months import Month
from customers.readings.options import Options
from customers.readings.reader import stage_readings
from customers.readings.revisions import Revisions
from customers.readings.series import Series
from customers.readings.staging import Staged, scratch_file
from customers.readings.store import blocks_of
from customers.readings.summary import PointSummary, summarise_staged
from transition.workflow._drafts import turns_of
from transition.workflow.door import BATCH
from transition.workflow.intake import messages
from transition.workflow.intake._stored_readings import NOT_DRAFTED, Merged, Whereabouts, leave_figures_to_the_sweep

HALF_HOURS = "half hours read"
ON_REGISTER = "points on the register"
NOT_ON_REGISTER = "MPANs passed over, as they are not on the register"


def import_readings(sources: Sequence[Source], options: Options, job: Import) -> None:
    """Every file is read, checked, packed and merged before the transaction begins, so that it is short."""
    conventions = Conventions(partial(recall, job.actor))
    of_messages = list(filter(holds_messages, sources))
    sources = [source for source in sources if source not in of_messages]
    with scratch_file() as file, messages.reading(of_messages, job) as sent:
        with ThreadPoolExecutor(1) as thread:
            thread.submit(lambda: [source.sha256 for source in sources])
            read = list(zip(sources, stage_readings(file, sources, options, job.findings, conventions), strict=True))
        job.stop_if_bad()
        if job.dry_run and read:
            _foresee(Staged.joined(file, (staged for _, staged in read)), Revisions(file), job)
        drafts = [WaitingList(file, _drafts(staged, source.name, job)) for source, staged in read]
        drafted_messages = messages.draft_all(sent, file)
        with job.all_or_nothing():
            messages.take_all(sent, job, drafted_messages)
            saved: set[str] = set()
            for (source, staged), drafted in zip(read, drafts, strict=True):
                with job.recording(Upload.Kind.READINGS, source) as upload:
                    saved |= _save(staged, iter(drafted), upload, job)
            remember(conventions, options, saved)


def preview_readings(sources: Sequence[Source], options: Options, job: Import) -> list[PointSummary]:
    """What an import would find. It writes nothing, and leaves bad rows in `job.findings` without raising."""
    with scratch_file() as file:
        conventions = Conventions(partial(recall, job.actor))
        staged = Staged.joined(file, stage_readings(file, sources, options, job.findings, conventions))
        points = summarise_staged(staged, job.findings)
        _foresee(staged, Revisions(file), job)
    for batch in batches(points, BATCH):
        sites = _sites([point.mpan for point in batch], job)
        job.counts[HALF_HOURS] += sum(point.half_hours for point in batch if point.mpan in sites)
        job.counts[ON_REGISTER] += len(sites)
        job.counts[NOT_ON_REGISTER] += len(batch) - len(sites)
    return points


def take_readings(readings: Iterable[tuple[str, Series]], upload: Upload, job: Import) -> None:
    """Call this inside `job.all_or_nothing()`."""
    with scratch_file() as file:
        _save(Staged(file, readings), iter(()), upload, job)


def _foresee(staged: Staged, revisions: Revisions, job: Import) -> None:
    changes = Changes()
    for mpans in _in_batches(staged, "Finding what would change", job):
        held = blocks_of(ours := _sites(mpans, job))
        for mpan in sorted(ours):
            changes.add(mpan, held.get(mpan, []), staged.months(mpan), revisions)
    job.findings.changes, job.findings.warnings = changes.sentences, changes.warnings


def _in_batches(staged: Staged, stage: str, job: Import) -> Iterator[list[str]]:
    for number, mpans in enumerate(batches(staged.mpans, BATCH)):
        job.findings.progress(stage, number * BATCH / len(staged.mpans))
        yield mpans
    job.findings.progress(stage, 1)


def _drafts(staged: Staged, name: str, job: Import) -> Iterator[Merged]:
    some = _in_batches(staged, f"Comparing {name} with what is held", job)
    return share_out(_draft, ({mpan: staged.shelved(mpan) for mpan in _ours(mpans, job)} for mpans in some))


def _draft(readings: Mapping[str, Sequence[Shelved]]) -> Merged:
    where = Whereabouts.of(readings)
    turns, parts = turns_of(where.sites.values()), {mpan: parts_in(readings[mpan]) for mpan in where.sites}
    blocks = list(merges(parts, where.cuts))
    half_hours = {
        mpan: sum(new.half_hours if isinstance(new, Month) else new[1].half_hours for new in some)
        for mpan, some in parts.items()
    }
    return Merged(where.sites, turns, blocks, {block["point_id"] for block in blocks}, half_hours)


def _save(staged: Staged, drafts: Iterator[Merged], upload: Upload, job: Import) -> set[str]:
    """Returns the MPANs that are on the register."""
    found: set[str] = set()
    for mpans in _in_batches(staged, f"Saving {upload.name}", job):
        drafted, sites = next(drafts, NOT_DRAFTED), _sites(mpans, job)
        good = drafted.still_good_for(sites)
        blocks, half_hours = [block for block in drafted.blocks if block["point_id"] in good], drafted.given
        if rest := sites.keys() - good:
            drafted = _draft({mpan: staged.shelved(mpan) for mpan in rest})
            blocks, half_hours = blocks + drafted.blocks, half_hours | drafted.given
        changed = save_blocks(blocks, upload.pk)
        leave_figures_to_the_sweep(sites[mpan] for mpan in changed)
        found.update(sites)
        job.distributors.update(mpan[:2] for mpan in sites)
        job.counts[HALF_HOURS] += sum(half_hours.get(mpan, 0) for mpan in sites)
        job.counts["points changed"] += len(changed)
        job.counts["points as they were"] += len(sites) - len(changed)
        job.counts[NOT_ON_REGISTER] += len(mpans) - len(sites)
    return found


def _ours(mpans: Collection[str], job: Import) -> list[str]:
    """To an officer, another distributor's points are not on the register."""
    return [mpan for mpan in mpans if job.actor.holds(Role.OFFICER, mpan[:2])]


def _sites(mpans: Collection[str], job: Import) -> dict[str, int]:
    """The site of each that is on the register."""
    return dict(read_among(MeteringPoint, "pk", _ours(mpans, job), ("pk", "site")))
