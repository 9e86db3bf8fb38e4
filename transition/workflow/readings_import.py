"""Importing half-hourly readings. The figures that they change are left for the sweep to work out."""

from collections.abc import Iterable, Sequence

from customers.bulk import batches
from customers.files.source import Source
from customers.imports import Import
from customers.models import MeteringPoint, Role, Upload
from customers.readings.options import Options
from customers.readings.reader import read_readings
from customers.readings.series import Series
from customers.readings.store import store
from transition.models import Case
from transition.workflow.door import BATCH, lock_sites


def import_readings(sources: Sequence[Source], options: Options, job: Import) -> None:
    read = [(source, list(read_readings(source, options, job.findings))) for source in sources]
    job.stop_if_bad()
    with job.all_or_nothing():
        for source, readings in read:
            with job.recording(Upload.Kind.READINGS, source) as upload:
                take_readings(readings, upload, job)


def take_readings(readings: Iterable[tuple[str, Series]], upload: Upload, job: Import) -> None:
    """Call this inside `job.all_or_nothing()`."""
    for batch in batches(readings, BATCH):
        points: dict[str, Series] = {}
        for mpan, series in batch:
            points[mpan] = points[mpan].revised_by(series) if mpan in points else series
        ours = [mpan for mpan in points if job.actor.holds(Role.OFFICER, mpan[:2])]
        sites = dict(MeteringPoint.objects.filter(pk__in=ours).values_list("pk", "site"))
        lock_sites(sites.values())
        changed = store({mpan: points[mpan] for mpan in sites}, upload.pk)
        Case.objects.filter(point__site__in={sites[mpan] for mpan in changed}).update(figures_on=None)
        job.counts["half hours read"] += sum(points[mpan].half_hours for mpan in sites)
        job.counts["points changed"] += len(changed)
        job.counts["points as they were"] += len(sites) - len(changed)
        job.counts["MPANs passed over, as they are not on the register"] += len(points) - len(sites)
