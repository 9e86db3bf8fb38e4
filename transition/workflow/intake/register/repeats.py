"""Most of a register repeats the last one. A row that can change nothing is known by its digest, and is not read."""

from collections import Counter
from collections.abc import Collection, Iterable
from datetime import date

from django.db.models import QuerySet

from customers import register
from customers.common.bulk import batches
from customers.files.records import Record, Unread, read_unless_known
from customers.files.source import Source
from customers.imports import Import
from customers.models import Distributor, MeteringPoint, Role, Site
from transition.models import Case
from transition.workflow.intake.register.site_rows import Row

_BATCH = 900


class Repeats:
    """The rows that were left unread."""

    def __init__(self, rows: Iterable[tuple[str, Unread]] = ()) -> None:
        self._rows = list(rows)

    def overtaken(self) -> list[Record]:
        """Under the lock, gives up those whose sites have changed since the file was read."""
        held = set(_with_digests().values_list("row_digest", flat=True)) if self._rows else ()
        late = [row.read() for _, row in self._rows if row.digest not in held]
        self._rows = [each for each in self._rows if each[1].digest in held]
        return list(filter(None, late))

    def tell(self, job: Import) -> None:
        mpans = {mpan for mpan, _ in self._rows}
        job.distributors.update(mpan[:2] for mpan in mpans)
        job.counts.update(+Counter({"points as they were": len(mpans)}))


def _with_digests() -> QuerySet[Case]:
    return Case.objects.filter(row_digest__isnull=False)


def read_changes(source: Source, job: Import) -> tuple[list[Record], Repeats]:
    """The rows that must be taken, and those that need not be. A site's rows go together."""
    ours = [pk for pk in Distributor.objects.values_list("pk", flat=True) if job.actor.holds(Role.OFFICER, pk)]
    cases = _with_digests().filter(distributor__in=ours)
    held = {row[0] or 0: row[1:] for row in cases.values_list("row_digest", "pk", "point__site")}
    rows = read_unless_known(source, register.COLUMNS, job.findings, held)
    records = [row for row in rows if isinstance(row, Record)]
    if not (known := {row.digest for row in rows if isinstance(row, Unread)}):
        return records, Repeats()
    # A fact that has come into force may make an old row say something new.
    stirred = set(Case.objects.filter(changes_on__lte=job.actor.today).values_list("point__site", flat=True))
    stirred |= {held[digest][1] for digest in held.keys() - known} | _sites_named(records)
    wanted = (row for row in rows if isinstance(row, Record) or held[row.digest][1] in stirred)
    records = list(filter(None, (row if isinstance(row, Record) else row.read() for row in wanted)))
    unread = (row for row in rows if isinstance(row, Unread) and held[row.digest][1] not in stirred)
    return records, Repeats((held[row.digest][0], row) for row in unread)


def digests_to_keep(rows: Collection[Row], site: Site, today: date) -> dict[str, int]:
    """For a site whose rows gave rise to no note. Taking them again would then do nothing, until the site changes."""
    if len({row.record.values.get("existing_mic_kva") for row in rows} - {None}) > 1:
        return {}
    found = {}
    for row in rows:
        has_moved = row.site_changed and not row.is_new
        if has_moved or row.record.values.get("reference", site.reference) != site.reference:
            return {}
        first, *others = row.statements
        if others or first.digest is None or first.values.get("migrated_on", today) > today:
            return {}
        found[row.point.pk] = first.digest
    return found


def _sites_named(records: list[Record]) -> set[int]:
    found: set[int] = set()
    for some in batches(records, _BATCH):
        mpans, references = ({r.values[name] for r in some if name in r.values} for name in ("mpan", "reference"))
        found.update(MeteringPoint.objects.filter(pk__in=mpans).values_list("site", flat=True))
        found.update(Site.objects.filter(reference__in=references).values_list("pk", flat=True))
    return found
