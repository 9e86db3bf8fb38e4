"""Most of a register repeats the last one. A row that can change nothing is known by its digest, and is not read."""

from collections import Counter
from collections.abc import Iterable
from datetime import date

from django.db.models import QuerySet

from customers import register
from customers.common._rows import Among, read_values
from customers.common.bulk import batches
from customers.files.records import Record, Unread, read_unless_known
from customers.files.source import Source
from customers.imports import Import
from customers.models import Distributor, MeteringPoint, Role, Site
from transition.models import Case
from transition.workflow.intake._register_site import Row

_BATCH = 900


class Repeats:
    """The rows that were left unread."""

    def __init__(self, rows: Iterable[tuple[str, Unread]] = ()) -> None:
        self._rows = list(rows)

    def overtaken(self) -> list[Record]:
        """Under the lock, gives up those whose sites have changed since the file was read."""
        held = {digest for (digest,) in read_values(_with_digests(), "row_digest")} if self._rows else ()
        late = [row.read() for _, row in self._rows if row.digest not in held]
        self._rows = [each for each in self._rows if each[1].digest in held]
        return list(filter(None, late))

    def tell(self, job: Import) -> None:
        mpans = {mpan for mpan, _ in self._rows}
        job.distributors.update(mpan[:2] for mpan in mpans)
        job.counts.update(+Counter({"points as they were": len(mpans)}))


def _with_digests() -> QuerySet[Case]:
    return Case.objects.filter(row_digest__isnull=False)


def read_news(source: Source, job: Import) -> tuple[list[Record], Repeats]:
    """The rows that must be taken, and those that need not be. A site's rows go together."""
    ours = [pk for pk in Distributor.objects.values_list("pk", flat=True) if job.actor.holds(Role.OFFICER, pk)]
    cases = _with_digests().filter(distributor__in=ours)
    held = {row[0]: row[1:] for row in read_values(cases, "row_digest", "pk", "point__site")}
    rows = read_unless_known(source, register.COLUMNS, job.findings, held)
    records = [row for row in rows if isinstance(row, Record)]
    if not (known := {row.digest for row in rows if isinstance(row, Unread)}):
        return records, Repeats()
    # A fact that has come into force may make an old row say something new.
    stirred = set(Case.objects.filter(changes_on__lte=job.actor.today).values_list("point__site", flat=True))
    stirred |= {held[digest][1] for digest in held.keys() - known} | sites_named(records)
    wanted = (row for row in rows if isinstance(row, Record) or held[row.digest][1] in stirred)
    records = list(filter(None, (row if isinstance(row, Record) else row.read() for row in wanted)))
    unread = (row for row in rows if isinstance(row, Unread) and held[row.digest][1] not in stirred)
    return records, Repeats((held[row.digest][0], row) for row in unread)


def digests_to_keep(rows: Iterable[Row], today: date) -> dict[str, int]:
    """For a site whose rows gave rise to no note. Taking them again would then do nothing, until the site changes."""
    found = {}
    for row in rows:
        first, *others = row.statements
        if others or first.digest is None or first.values.get("migrated_on", today) > today:
            return {}
        found[row.point.pk] = first.digest
    return found


def sites_named(records: list[Record]) -> set[int]:
    found: set[int] = set()
    for some in batches(records, _BATCH):
        mpans, references = ({r.values[name] for r in some if name in r.values} for name in ("mpan", "reference"))
        found.update(MeteringPoint.objects.filter(Among("pk", mpans)).values_list("site", flat=True))
        found.update(Site.objects.filter(Among("reference", references)).values_list("pk", flat=True))
    return found
