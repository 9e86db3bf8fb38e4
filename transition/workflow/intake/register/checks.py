"""The faults in a register that only show beside other rows, or beside what is stored."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from customers.common.words import day, number
from customers.files.records import Record, one_row_each
from customers.imports import Import
from customers.models import Role
from customers.register import COLUMNS, HEADINGS
from transition.rules import facts, periods
from transition.rules.register_changes import EVENTS

_MUST_BE_PAST = ("reversed_on", "disconnected_on", "reconnected_on", "occupier_changed_on")


def good_rows(records: Iterable[Record], distributor_ids: Collection[str], job: Import) -> list[Record]:
    """In order of MPAN and date, so that the order of a file's rows makes no difference."""
    good, today = [], job.actor.today
    for record in _statements(records, job):
        values, distributor_id = record.values, record.values["mpan"][:2]
        future = [name for name in _MUST_BE_PAST if values.get(name, today) > today]
        if distributor_id not in distributor_ids:
            cause = f"distributor {distributor_id} is not set up; add it under Settings, or with `part4 setup`"
            record.refuse(job.findings, "MPAN", cause)
        elif not job.actor.holds(Role.OFFICER, distributor_id):
            record.refuse(job.findings, "MPAN", f"you are not an officer of distributor {distributor_id}")
        elif future:
            cause = f"{day(values[future[0]])} is in the future; import it once it has happened"
            record.refuse(job.findings, HEADINGS[future[0]], cause)
        else:
            good.append(record)
    return good


def _statements(records: Iterable[Record], job: Import) -> Iterator[Record]:
    """A point may have a row for each `Effective from` date. Rows for one date are merged, and must agree."""
    groups = defaultdict(list)
    for record in records:
        groups[record.values["mpan"], record.values.get("effective_from", job.actor.today)].append(record)
    for _, rows in sorted(groups.items()):
        if len(rows) == 1:
            yield rows[0]
        elif _are_separate_periods(rows):
            values = [Record(r.file, r.row, {n: v for n, v in r.values.items() if n not in EVENTS}) for r in rows]
            if merged := one_row_each(values, COLUMNS, job.findings):
                events = {(on, name): r for r in rows for name, on in r.values.items() if name in EVENTS}
                yield from merged
                for (on, name), row in sorted(events.items()):
                    yield Record(row.file, row.row, {"mpan": row.values["mpan"], name: on})
        else:
            yield from one_row_each(rows, COLUMNS, job.findings)


def _are_separate_periods(rows: list[Record]) -> bool:
    """Whether their events can all be true, so that none would have to correct another."""
    said = sorted({(on, name) for row in rows for name, on in row.values.items() if name in EVENTS})
    record = facts.FactRecord(facts.Fact(facts.Kind(name), None, on, n) for n, (on, name) in enumerate(said))
    return not periods.corrected(record) and not any(periods.rival_ends(record))


def with_one_mic_each(rows: Iterable[tuple[object, Record]], job: Import) -> list[Record]:
    """An existing MIC is the site's, repeated on each row. `rows` pairs each with its site."""
    by_site = defaultdict(list)
    for site, record in rows:
        by_site[site, record.values.get("effective_from")].append(record)
    good: list[Record] = []
    for records in by_site.values():
        giving = [record for record in records if "existing_mic_kva" in record.values]
        mics = sorted({record.values["existing_mic_kva"] for record in giving})
        if len(mics) <= 1:
            good += records
            continue
        cause = f"its site's rows give {number(mics[0])} and {number(mics[-1])} kVA; repeat the site's one MIC on each"
        for record in records:
            record.refuse(job.findings, HEADINGS["existing_mic_kva"], cause)
    return good
