"""Importing the register: Metering Points, their sites and their migrations."""

from collections import defaultdict
from collections.abc import Iterable

from customers.common.bulk import batches, save_all
from customers.files.records import Record
from customers.files.source import Source
from customers.imports import Import
from customers.models import Distributor, Supplier, Upload
from transition.models import Case
from transition.workflow.grouping import membership
from transition.workflow.intake.register import checks
from transition.workflow.intake.register.placing import Sites
from transition.workflow.intake.register.repeats import digests_to_keep, read_changes
from transition.workflow.intake.register.site_rows import Row, Taken, row_of, take_rows
from transition.workflow.locking import lock_distributors, open_sites
from transition.workflow.operation import Operation
from transition.workflow.site_cases import SiteCases

_BATCH = 500
#: With more sites than this, forecasts are left for the sweep, which works in short transactions.
_MOST_FORECAST = 20_000
_SAVING = "Saving the register"


def import_register(source: Source, job: Import) -> None:
    """The file is read before the transaction begins. Rows that repeat the last register are not read at all."""
    records, repeats = read_changes(source, job)
    with job.all_or_nothing(), job.recording(Upload.Kind.REGISTER, source):
        lock_distributors()
        take_register([r for r in (*records, *repeats.overtaken()) if r.values["mpan"] not in job.left_out], job)
        repeats.tell(job)


def take_register(records: Iterable[Record], job: Import) -> None:
    """Call this inside `job.all_or_nothing()`."""
    job.findings.progress(_SAVING, 0)
    distributors = lock_distributors()
    good = checks.good_rows(records, distributors, job)
    sites = Sites(good, job.actor.today)
    good = checks.with_one_mic_each(sites.place(good, job), job)
    job.stop_if_bad()
    by_site = _save_points(good, sites, distributors, job)
    operation, taken = Operation(job.actor), Taken()
    for number, ids in enumerate(batches(sorted(by_site), _BATCH)):
        job.findings.progress(_SAVING, number * _BATCH / len(by_site))
        new = [Case.for_new(row.point) for pk in ids for row in by_site[pk] if row.is_new]
        with open_sites(ids, operation, new=new, refresh=len(by_site) <= _MOST_FORECAST) as locked_sites:
            for site_cases in locked_sites:
                _take_site(site_cases, by_site[site_cases.site.pk], sites, taken)
        for case in new:
            # Its point would otherwise keep it in memory until the whole register is saved.
            case.point._state.fields_cache.clear()
    taken.tell(job)
    job.findings.progress(_SAVING, 1)


def _save_points(
    good: list[Record], sites: Sites, distributors: dict[str, Distributor], job: Import
) -> dict[int, list[Row]]:
    """All are saved before any case is worked out, so that the group's mean is the same for every point in the file."""
    by_point, today = defaultdict(list), job.actor.today
    for record in good:
        by_point[record.values["mpan"]].append(record)
    rows = [row_of(some, sites.points.get(mpan), distributors[mpan[:2]], today) for mpan, some in by_point.items()]
    for row in rows:
        row.site_changed = bool(sites.update(row.point, row.record.values))
    suppliers = {record.values["supplier_id"] for record in good if record.values.get("supplier_id")}
    Supplier.objects.bulk_create([Supplier(pk=pk) for pk in sorted(suppliers)], ignore_conflicts=True)
    sites.save(row.point for row in rows)
    for points in batches((row.point for row in rows if row.is_new or row.changed or row.site_changed), 5000):
        save_all(points)
    job.distributors.update(mpan[:2] for mpan in by_point)
    by_site: dict[int, list[Row]] = {pk: [] for pk in sites.left}
    for row in rows:
        by_site.setdefault(row.point.site_id, []).append(row)
    return by_site


def _take_site(site_cases: SiteCases, rows: list[Row], sites: Sites, taken: Taken) -> None:
    notes, has_lost_a_point = len(taken.notes), site_cases.site.pk in sites.left
    take_rows(site_cases, rows, sites.moved, taken)
    if has_lost_a_point:
        site_cases.site_has_changed()
        site_cases.rework = True
    if not site_cases.cases:
        membership.detach(site_cases)
    is_settled = len(taken.notes) == notes and not has_lost_a_point
    site_cases.row_digests = digests_to_keep(rows, site_cases.site, site_cases.today) if is_settled else {}
