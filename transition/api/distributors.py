"""What a distributor's key can do."""

from collections import defaultdict
from collections.abc import Iterator
from hashlib import sha256
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet
from django.http import Http404
from ninja import Query, Router

from customers import register
from customers.files.dates import EARLIEST, LATEST
from customers.imports import Import
from customers.models import Upload
from customers.mpan import parse_mpan
from customers.readings.series import MISSING, Series
from customers.readings.slots import slot_at
from transition.api.base import ApiRequest, DistributorKey, Invalid, Page, Paging, page_of
from transition.api.rows import naming_fields, records_from, rows_schema
from transition.api.schemas import CaseOut, ChangeOut, HalfHourIn, Imported, Readings, TariffOut
from transition.charges.reports.tariff_rows import tariff_rows
from transition.models import Case, Event, TimelineStep
from transition.reports.case_rows import case_row, case_rows
from transition.reports.feed import settled_events
from transition.rules.states import State
from transition.workflow.intake.readings import take_readings
from transition.workflow.intake.register.importing import take_register

router = Router(auth=DistributorKey(), tags=["Distributors"])

_MIGRATIONS = [column for column in register.COLUMNS if column.field in ("mpan", "migrated_on", "reversed_on")]
Register: Any = rows_schema("Register", register.COLUMNS)
Migrations: Any = rows_schema("Migrations", _MIGRATIONS)


class Body:
    """A request's place in the upload history."""

    def __init__(self, request: ApiRequest) -> None:
        self.name, self.size, self.sha256 = f"API {request.path}", len(request.body), sha256(request.body).hexdigest()


@router.post("/register", response=Imported)
def push_register(request: ApiRequest, body: Register) -> Any:
    """Rows of the register, taken as a file's are. A field that is left out erases nothing."""
    records, job = records_from(body, register.COLUMNS), Import(request.auth)
    with naming_fields(), job.all_or_nothing(), job.recording(Upload.Kind.REGISTER, Body(request)):
        take_register(records, job)
    return _imported(job)


@router.post("/migrations", response=Imported)
def push_migrations(request: ApiRequest, body: Migrations) -> Any:
    """Migrations and reverse migrations of points that are on the register."""
    records, job = records_from(body, _MIGRATIONS), Import(request.auth)
    known = set(
        _cases(request).filter(pk__in=[record.values["mpan"] for record in records]).values_list("pk", flat=True)
    )
    if unknown := [
        (f"rows.{r.row}.mpan", "it is not on your register") for r in records if r.values["mpan"] not in known
    ]:
        raise Invalid(unknown)
    with naming_fields(), job.all_or_nothing(), job.recording(Upload.Kind.REGISTER, Body(request)):
        take_register(records, job)
    return _imported(job)


@router.post("/readings", response=Imported)
def push_readings(request: ApiRequest, body: Readings) -> Any:
    """Half-hourly readings. A later reading replaces an earlier one, but an estimate never replaces an actual."""
    readings, job = list(_series(body.rows)), Import(request.auth)
    with job.all_or_nothing(), job.recording(Upload.Kind.READINGS, Body(request)) as upload:
        take_readings(readings, upload, job)
    return _imported(job)


@router.get("/cases", response=Page[CaseOut])
def list_cases(request: ApiRequest, paging: Query[Paging], state: State | None = None) -> Any:
    """Your cases, with the fields of `part4 export_cases`. Figures follow new readings at the next sweep."""
    cases = _cases(request).filter(state__in=[state] if state else list(State))
    page = page_of(cases, paging, lambda case: case.pk)
    return {**page, "items": case_rows(Case.objects.filter(pk__in=page["items"]).order_by("pk"))}


@router.get("/cases/{mpan}", response=CaseOut)
def get_case(request: ApiRequest, mpan: str) -> Any:
    """One case."""
    if case := _cases(request).filter(pk=mpan).first():
        return case_row(case)
    raise Http404


@router.get("/tariffs", response=Page[TariffOut], by_alias=True)
def list_tariffs(request: ApiRequest, paging: Query[Paging], mpan: str | None = None) -> Any:
    """Timelines, with the fields of `part4 export_tariffs`. A page holds all the rows of up to `limit` points."""
    cases = _cases(request).filter(Exists(TimelineStep.objects.filter(case=OuterRef("pk"))))
    page = page_of(cases if mpan is None else cases.filter(pk=mpan), paging, lambda case: case)
    return {**page, "items": list(tariff_rows(page["items"]))}


@router.get("/changes", response=Page[ChangeOut])
def list_changes(request: ApiRequest, paging: Query[Paging]) -> Any:
    """Everything that has happened to your cases, in order. Keep the cursor, and ask again later for what is new."""
    return page_of(settled_events().filter(case__distributor__in=request.auth.roles or ()), paging, _change)


def _cases(request: ApiRequest) -> QuerySet[Case]:
    return Case.objects.filter(distributor__in=request.auth.roles or ()).select_related("point")


def _change(event: Event) -> dict[str, Any]:
    return {**vars(event), "mpan": event.case_id, "from_state": event.from_state or None}


def _imported(job: Import) -> dict[str, Any]:
    counts = job.counts
    return {
        "added": counts["points added"],
        "changed": counts["points changed"],
        "unchanged": counts["points as they were"],
        "not_on_register": sum(n for name, n in counts.items() if "not on the register" in name),
        "notes": job.findings.notes,
    }


def _series(rows: list[HalfHourIn]) -> Iterator[tuple[str, Series]]:
    by_point, faults = defaultdict(list), []
    for index, row in enumerate(rows):
        if row.start.timestamp() % 1800 or not EARLIEST < row.start.date() < LATEST:
            faults.append(
                (f"rows.{index}.start", f"it is not the start of a half hour from {EARLIEST.year} to {LATEST.year}")
            )
        try:
            by_point[parse_mpan(row.mpan)].append(row)
        except ValueError as error:
            faults.append((f"rows.{index}.mpan", str(error)))
    if faults:
        raise Invalid(faults)
    for mpan, theirs in by_point.items():
        slots = [slot_at(row.start) for row in theirs]
        series = Series.empty(min(slots), max(slots) + 1)
        # Actuals are written last, so that they win.
        for slot, row in sorted(zip(slots, theirs, strict=True), key=lambda pair: not pair[1].estimated):
            for channel, kwh in enumerate(
                (row.active_import_kwh, row.reactive_import_kvarh, row.reactive_export_kvarh)
            ):
                if kwh is not None:
                    series.values[channel, slot - series.start], series.estimated[channel, slot - series.start] = (
                        round(kwh * 1000),
                        row.estimated,
                    )
        if series.values.max() != MISSING:
            yield mpan, series
