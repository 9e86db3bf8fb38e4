"""Importing the register: Metering Points, their sites and their migrations."""

from collections.abc import Iterable

from customers.common.bulk import batches, save_all
from customers.files.records import Record
from customers.files.source import Source
from customers.imports import Import
from customers.models import Distributor, Upload
from customers.readings.staging import scratch_file
from transition.models import Case
from transition.workflow.door import lock_distributors, open_sites
from transition.workflow.dossier import Run
from transition.workflow.intake import _arrivals as arrivals
from transition.workflow.intake import register_checks
from transition.workflow.intake._register_drafts import Drafts, add_suppliers, suppliers_in
from transition.workflow.intake._register_placing import rows_by_point
from transition.workflow.intake._register_repeats import read_news
from transition.workflow.intake._register_site import Row as Row
from transition.workflow.intake._register_site import Taken, row_of, take_rows
from transition.workflow.intake.register_sites import Sites

_BATCH = 900
#: With more sites than this, forecasts are left for the sweep, which works in short transactions.
_MOST_FORECAST = 20_000
_SAVING = "Saving the register"


def import_register(source: Source, job: Import) -> None:
    """The file is read, and most of its sites are drafted, before the transaction begins."""
    records, repeats = read_news(source, job)
    good = register_checks.good_rows(records, set(Distributor.objects.values_list("pk", flat=True)), job)
    with scratch_file() as file:
        drafts = Drafts(good, job, file, _MOST_FORECAST)
        with arrivals.hiding(drafts.is_worth_hiding) as hiding:
            drafts.make(hiding)
            with job.all_or_nothing(), job.recording(Upload.Kind.REGISTER, source):
                distributors = lock_distributors()
                late = register_checks.good_rows(repeats.overtaken(), distributors, job)
                _take(drafts.check(late), distributors, job, drafts.run, drafts.refresh)
                drafts.save()
                repeats.tell(job)
                job.findings.progress(_SAVING, 1)


def take_register(records: Iterable[Record], job: Import) -> None:
    """Call this inside `job.all_or_nothing()`."""
    distributors = lock_distributors()
    _take(register_checks.good_rows(records, distributors, job), distributors, job, Run(job.actor), refresh=True)
    job.findings.progress(_SAVING, 1)


def _take(good: list[Record], distributors: dict[str, Distributor], job: Import, run: Run, refresh: bool) -> None:
    """Under their sites' locks, which lets points move between them."""
    job.findings.progress(_SAVING, 0)
    arrivals.make_way(good)
    sites, today = Sites(good, job.actor.today), job.actor.today
    good = register_checks.with_one_mic_each(sites.place(good, job), job)
    job.stop_if_bad()
    by_point = rows_by_point(good)
    rows = [row_of(some, sites.points.get(mpan), distributors[mpan[:2]], today) for mpan, some in by_point.items()]
    for row in rows:
        row.firmer = bool(sites.update(row.point, row.record.values))
    # New points are saved first, so that the group's mean is the same for every point in the file.
    add_suppliers(suppliers_in(good))
    sites.save(row.point for row in rows)
    save_all([row.point for row in rows if row.is_new or row.changed or row.firmer])
    job.distributors.update(mpan[:2] for mpan in by_point)
    by_site: dict[int, list[Row]] = {pk: [] for pk in sites.left}
    for row in rows:
        by_site.setdefault(row.point.site_id, []).append(row)
    taken = Taken()
    for number, ids in enumerate(batches(sorted(by_site), _BATCH)):
        job.findings.progress(_SAVING, number * _BATCH / len(by_site))
        new = [Case.for_new(row.point) for pk in ids for row in by_site[pk] if row.is_new]
        with open_sites(ids, run, new=new, refresh=refresh and len(by_site) <= _MOST_FORECAST) as dossiers:
            for dossier in dossiers:
                take_rows(dossier, by_site[dossier.site.pk], sites.moved, taken)
                dossier.row_digests = {}
                if dossier.site.pk in sites.left:
                    dossier.site_has_changed()
                    dossier.rework = True
    taken.tell(job)
