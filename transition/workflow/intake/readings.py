"""Importing half-hourly readings. The figures that they change are left for the sweep to work out."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from customers.common.bulk import batches
from customers.files.source import Source
from customers.imports import Import
from customers.messages.stream import holds_messages
from customers.models import Role, Upload
from customers.readings.changes import Changes
from customers.readings.conventions import Conventions
from customers.readings.memory import recall, remember
from customers.readings.merges import Part, merge_readings, save_blocks
from customers.readings.months import Month
from customers.readings.options import Options
from customers.readings.reader import stage_readings
from customers.readings.revisions import Revisions
from customers.readings.series import Series
from customers.readings.staged_runs import parts_in
from customers.readings.staging import Staged, scratch_file
from customers.readings.store import sound_blocks_of
from customers.readings.summary import PointSummary, summarise_staged
from transition.workflow.intake.messages import importing as messages
from transition.workflow.intake.stored_readings import cuts_of, leave_figures_to_the_sweep, site_ids
from transition.workflow.locking import BATCH, take_locks

HALF_HOURS = "half hours read"
ON_REGISTER = "points on the register"
NOT_ON_REGISTER = "MPANs passed over, as they are not on the register"


def import_readings(sources: Sequence[Source], options: Options, job: Import) -> None:
    """Every file is read, checked and packed before the transaction begins, so that it is short."""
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
        with job.all_or_nothing():
            messages.take_all(sent, job)
            saved: set[str] = set()
            for source, staged in read:
                with job.recording(Upload.Kind.READINGS, source) as upload:
                    saved |= _save(staged, upload, job)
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
        _save(Staged(file, readings), upload, job)


def _foresee(staged: Staged, revisions: Revisions, job: Import) -> None:
    changes = Changes()
    for mpans in _in_batches(staged, "Finding what would change", job):
        held = sound_blocks_of(ours := _sites(mpans, job))
        for mpan in sorted(ours):
            changes.add(mpan, held.get(mpan, []), staged.months(mpan), revisions)
    job.findings.changes, job.findings.warnings = changes.sentences, changes.warnings


def _in_batches(staged: Staged, stage: str, job: Import) -> Iterator[list[str]]:
    for number, mpans in enumerate(batches(staged.mpans, BATCH)):
        job.findings.progress(stage, number * BATCH / len(staged.mpans))
        yield mpans
    job.findings.progress(stage, 1)


def _save(staged: Staged, upload: Upload, job: Import) -> set[str]:
    """Returns the MPANs that are on the register."""
    # All at once and in order, as taking them batch by batch could deadlock with a sweep.
    take_locks(_sites(staged.mpans, job).values())
    found: set[str] = set()
    for named in _in_batches(staged, f"Saving {upload.name}", job):
        mpans = [mpan for mpan in named if mpan not in job.left_out]
        sites = _sites(mpans, job)
        parts = {mpan: parts_in(staged.runs(mpan)) for mpan in sites}
        changed = save_blocks(merge_readings(parts, cuts_of(sites), upload.pk))
        leave_figures_to_the_sweep(sites[mpan] for mpan in changed)
        found.update(sites)
        job.distributors.update(mpan[:2] for mpan in sites)
        job.counts[HALF_HOURS] += sum(_half_hours(new) for some in parts.values() for new in some)
        job.counts["points changed"] += len(changed)
        job.counts["points as they were"] += len(sites) - len(changed)
        job.counts[NOT_ON_REGISTER] += len(mpans) - len(sites)
    return found


def _half_hours(new: Month | Part) -> int:
    return new.half_hours if isinstance(new, Month) else new[1].half_hours


def _sites(mpans: Collection[str], job: Import) -> dict[str, int]:
    """The site of each that is on the register. To an officer, another distributor's points are not."""
    return site_ids(mpan for mpan in mpans if job.actor.holds(Role.OFFICER, mpan[:2]))
