"""Importing a file of earlier decisions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

from django.db.models import QuerySet

from customers import register
from customers.common.bulk import batches
from customers.files.cells import one_of, text_of
from customers.files.export import Row
from customers.files.records import Column, DateColumn, NumberColumn, Record, one_row_each, read_records
from customers.files.source import Source
from customers.imports import Import
from customers.models import Role, Upload
from transition.models import Case, Note
from transition.rules.earlier_decisions import EarlierDecision, contradictions
from transition.rules.outcome import Outcome
from transition.rules.states import Settlement, State
from transition.workflow.locking import BATCH, open_sites, take_locks
from transition.workflow.operation import Operation
from transition.workflow.site_cases import SiteCases
from transition.workflow.takeover import decisions

_OUTCOMES = {
    Outcome.SITE_SPECIFIC: ["Site specific", "SS", "MIC"],
    Outcome.AGGREGATED: ["Aggregated", "Stays aggregated", "Remains aggregated"],
}
_SETTLEMENTS = {
    Settlement.AGREED: ["agreed"],
    Settlement.DETERMINED: ["determined"],
    Settlement.EXISTING: ["existing", "existing MIC"],
}
COLUMNS = (
    register.MPAN,
    DateColumn("assessed_on", "Assessed on", other_names=["Assessed", "Assessment date", "Date assessed"]),
    Column("outcome", "Outcome", one_of(_OUTCOMES), ["Decision"]),
    NumberColumn("mic_kva", "MIC kVA", other_names=["MIC", "Maximum import capacity"], most=1_000_000, places=2),
    DateColumn("notice_on", "Notice sent", other_names=["Notice sent on", "Notice sent date", "Notice date"]),
    DateColumn("reply_by", "Reply by", other_names=["Reply date", "Reply by date"]),
    Column("settled_as", "Settled as", one_of(_SETTLEMENTS), ["Settlement"]),
    DateColumn("settled_on", "Settled on", other_names=["Date settled", "Settled date"]),
    DateColumn("effective_from", "Effective from", other_names=["Effective date", "Effective from date"]),
    Column("decided_by", "Decided by", text_of(150), ["Assessed by"]),
    Column("notes", "Notes", text_of(2000), ["Note", "Comments"]),
)
HEADINGS = {column.field: column.heading for column in COLUMNS}

Rows = dict[str, tuple[Record, EarlierDecision]]


def undecided(cases: QuerySet[Case], today: date) -> QuerySet[Case]:
    """Those that are past their twelve months, and of which Part4 knows no decision."""
    waiting = cases.filter(state__in=(State.PROTECTED, State.ASSESSMENT_DUE), first_assessed_on=None)
    return waiting.filter(protected_until__lt=today, provisional=False)


def template(cases: QuerySet[Case], today: date) -> Iterator[Row]:
    for mpan in undecided(cases, today).order_by("pk").values_list("pk", flat=True):
        yield {**dict.fromkeys(HEADINGS.values()), "MPAN": mpan}


def import_decisions(source: Source, job: Import) -> None:
    records = one_row_each(read_records(source, COLUMNS, job.findings), COLUMNS, job.findings)
    with job.all_or_nothing(), job.recording(Upload.Kind.DECISIONS, source):
        by_site, operation = _by_site(dict(_sound(records, job)), job), Operation(job.actor)
        take_locks(by_site)
        for n, ids in enumerate(batches(sorted(by_site), BATCH)):
            job.findings.progress("Saving the decisions", n * BATCH / len(by_site))
            with open_sites(ids, operation, Role.SUPERVISOR) as locked_sites:
                for site_cases in locked_sites:
                    _take_site(site_cases, by_site[site_cases.site.pk], job)


def _sound(records: Iterable[Record], job: Import) -> Iterator[tuple[str, tuple[Record, EarlierDecision]]]:
    for record in (record for record in records if record.values["mpan"] not in job.left_out):
        values = {name: value for name, value in record.values.items() if name in EarlierDecision._fields and value}
        if not values:
            job.counts["rows passed over, as they give no decision"] += 1
        elif lacking := [name for name in ("assessed_on", "outcome") if name not in values]:
            record.refuse(job.findings, HEADINGS[lacking[0]], "it is blank")
        elif fault := next(contradictions(EarlierDecision(**values), job.actor.today), None):
            record.refuse(job.findings, HEADINGS[fault[0]], fault[1])
        else:
            yield record.values["mpan"], (record, EarlierDecision(**values))


def _by_site(rows: Rows, job: Import) -> dict[int, Rows]:
    found: dict[int, Rows] = defaultdict(dict)
    for some in batches(rows, 900):
        ours = [mpan for mpan in some if job.actor.holds(Role.SUPERVISOR, mpan[:2])]
        sites = dict(Case.objects.filter(pk__in=ours).values_list("pk", "point__site"))
        for mpan in some:
            if mpan in sites:
                found[sites[mpan]][mpan] = rows[mpan]
            else:
                rows[mpan][0].refuse(job.findings, "MPAN", "it is not on your register; import that first")
    return found


def _take_site(site_cases: SiteCases, rows: Rows, job: Import) -> None:
    """A connection has one MIC, so a site's rows are taken or refused together."""
    job.distributors.add(site_cases.site.distributor_id)
    new = {site_cases.case(mpan): row for mpan, (_, row) in rows.items()}
    new = {case: row for case, row in new.items() if case.earlier_row != row.digest}
    if fault := new and decisions.why_not(site_cases, new):
        for case in new:
            rows[case.mpan][0].refuse(job.findings, HEADINGS[fault[0]], fault[1])
        return
    job.counts.update(f"decisions {'changed' if case.earlier_row else 'added'}" for case in new)
    job.counts.update(["decisions as they were"] * (len(rows) - len(new)))
    decisions.take(site_cases, new)
    for case in new:
        record, row = rows[case.mpan]
        if case.on_hold:
            job.findings.note(
                f"{record.file}, row {record.row}: it was decided inside its twelve months, so it is held."
            )
        elif not row.notice_on:
            job.findings.note(f"{record.file}, row {record.row}: no notice was sent, so one is queued.")
    for mpan, (record, _) in rows.items():
        if text := record.values.get("notes"):
            Note.objects.get_or_create({"at": job.actor.now}, case_id=mpan, by=decisions.SOURCE, text=text)
