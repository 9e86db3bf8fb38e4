"""What a site's rows of the register do to its points and cases."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from customers import register
from customers.common.words import series
from customers.files.records import Record
from customers.imports import Import
from customers.models import Distributor, MeteringPoint
from transition.models import Case
from transition.rules.register_changes import VALUES
from transition.rules.scope import early_migration_note
from transition.workflow.derived.reconcile import reconcile_site
from transition.workflow.grouping import membership
from transition.workflow.intake import sent_cells
from transition.workflow.intake.register import row_facts, site_moves
from transition.workflow.intake.register.placing import Departure
from transition.workflow.site_cases import SiteCases

_FACTS = frozenset(VALUES)


@dataclass
class Row:
    """A point's rows, merged."""

    record: Record
    point: MeteringPoint
    is_new: bool
    #: The columns, other than its dated facts, in which it has changed.
    changed: list[str]
    #: Whether it has moved to another site, or its site has been renamed.
    site_changed: bool
    #: The rows as they were given, by date.
    statements: list[Record] = field(default_factory=list)


@dataclass
class Taken:
    """What there is to tell whoever sent the rows."""

    notes: list[str] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)

    def tell(self, job: Import) -> None:
        job.counts.update(self.counts)
        for text in self.notes:
            job.findings.note(text)


def merged(records: list[Record], today: date) -> dict[str, Any]:
    """It puts a point's rows in order of date."""
    if len(records) == 1:
        return records[0].values
    records.sort(key=lambda record: record.values.get("effective_from", today))
    return {name: value for record in records for name, value in record.values.items()}


def row_of(records: list[Record], held: MeteringPoint | None, distributor: Distributor, today: date) -> Row:
    """A new point is as its rows give it. One that is held takes only what its dated facts do not cover."""
    values = merged(records, today)
    point = held or register.new_point(values["mpan"], distributor)
    passed_over = _FACTS | _corrected_since(held, values) if held else ()
    changed = register.update_point(point, {name: v for name, v in values.items() if name not in passed_over})
    return Row(Record(records[0].file, records[0].row, values), point, held is None, changed, False, records)


def _corrected_since(point: MeteringPoint, values: dict[str, Any]) -> set[str]:
    """The cells that only repeat what a person has since corrected."""
    if not point.sent_cells:
        return set()
    cells = {name: values[name] for name in (*sent_cells.SITE_CELLS, *sent_cells.RATING_CELLS) if name in values}
    repeated = sent_cells.repeated(point, sent_cells.REGISTER, cells)
    sent_cells.remember(point, sent_cells.REGISTER, {n: v for n, v in cells.items() if v != getattr(point, n)})
    return repeated


def take_rows(site_cases: SiteCases, rows: list[Row], moved: Mapping[str, Departure], taken: Taken) -> None:
    def note(record: Record, text: str | None) -> None:
        if text:
            taken.notes.append(f"{_origin(record)}: {text.rstrip('.')}.")

    if not rows:
        return
    cases = [site_cases.case(row.point.pk) for row in rows]
    migrations = [case.migrated_on for case in cases]
    for row, case in zip(rows, cases, strict=True):
        _take_details(site_cases, case, row)
    giving_mic = [record for row in rows for record in row.statements if "existing_mic_kva" in record.values]
    giving_mic.sort(key=lambda record: record.values.get("effective_from", site_cases.today))
    if any(case.mpan in moved for case in cases):
        given = giving_mic[-1].values["existing_mic_kva"] if giving_mic else None
        site_moves.arrive(site_cases, moved, given, _origin(rows[0].record))
    for row, case in zip(rows, cases, strict=True):
        for record in row.statements:
            for text in row_facts.take_facts(site_cases, case, record.values, _origin(record)):
                note(record, text)
    # An existing MIC is the site's, so it is said of each of its points.
    for record in giving_mic:
        said = {name: value for name, value in record.values.items() if name in ("existing_mic_kva", "effective_from")}
        for case in (case for case in site_cases.cases if case.mpan != record.values["mpan"]):
            row_facts.take_facts(site_cases, case, said, _origin(record))
    by_mpan = {row.point.pk: row.record.values for row in rows}
    note(rows[0].record, row_facts.take_contacts(site_cases, by_mpan, _origin(rows[0].record)))
    note(rows[0].record, _take_customer(site_cases, rows))
    if site_cases.rework:
        reconcile_site(site_cases)
    for row, case, migrated_before in zip(rows, cases, migrations, strict=True):
        note(row.record, row_facts.take_plan(site_cases, case, row.record.values))
        early = case.migrated_on and not migrated_before and early_migration_note(case.point.route, case.migrated_on)
        note(row.record, f"the migration date is accepted. {early}" if early else None)
        effect = "added" if row.is_new else "changed" if case.mpan in site_cases.recorded else "as they were"
        taken.counts[f"points {effect}"] += 1


def _take_customer(site_cases: SiteCases, rows: list[Row]) -> str | None:
    given = {reference for row in rows if (reference := row.record.values.get("customer_reference"))}
    why = "its site's rows give more than one" if len(given) > 1 else ""
    why = why or (membership.offer_reference(site_cases, given.pop()) if given else "")
    return f"its Customer reference is passed over, as {why}" if why else None


def _take_details(site_cases: SiteCases, case: Case, row: Row) -> None:
    if row.is_new:
        site_cases.record(case, "identify", "Added to the register.", from_state="")
    elif row.changed:
        names = series(register.HEADINGS[name] for name in row.changed)
        site_cases.record(case, "register", f"The register changed: {names}.")
        # Its GSP group says whose tariff IDs it takes.
        case.unbilled = case.unbilled or "gsp_group" in row.changed
    if row.is_new or row.site_changed or {"supply_rating_kva", "cut_out_amps"}.intersection(row.changed):
        site_cases.site_has_changed()
    site_cases.rework = site_cases.rework or row.is_new


def _origin(record: Record) -> str:
    return f"{record.file}, row {record.row}"
