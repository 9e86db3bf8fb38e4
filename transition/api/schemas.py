"""What the API gives and takes. What is unknown is null."""

from datetime import date, datetime
from typing import Annotated

from ninja import Field, Schema
from pydantic import AwareDatetime

from transition.api.rows import Strict
from transition.rules.breaches import Breach
from transition.rules.outcome import Outcome
from transition.rules.review import ReviewReason
from transition.rules.states import Settlement, State

Energy = Annotated[float | None, Field(ge=0, le=10_000)]


class CaseOut(Schema):
    mpan: str
    state: State
    supplier: str | None
    migrated_on: date | None
    protected_until: date | None
    assessment_due: date | None
    peak_kva: float | None
    peak_at: datetime | None
    coverage: float | None
    outcome: Outcome | None
    mic_kva: float | None
    review_reasons: list[ReviewReason]
    breaches: list[Breach]
    tariff: str | None
    proposed_tariff: str | None
    effective_from: date | None
    alerts: list[str] = Field(description="The names of its open alerts.")
    site_address: str | None
    customer: str | None = Field(description="The customer's name.")
    owner: str | None = Field(description="The officer who owns the case.")
    gsp_group: str | None
    reply_by: date | None
    settled_as: Settlement | None = Field(description="How its MIC was settled.")
    decided_by: str | None = Field(description="Who confirmed its outcome.")


class TariffOut(Schema):
    mpan: str
    first_day: date = Field(alias="from")
    to: date | None = Field(description="The last day, if it has one.")
    tariff: str
    tariff_id: str | None
    mic_kva: float | None
    band: int | None
    supplier: str | None
    site: str | None


class ChangeOut(Schema):
    id: int
    mpan: str
    at: datetime
    by: str
    action: str
    from_state: State | None
    to_state: State
    text: str


class PointOut(Schema):
    mpan: str
    state: State
    site_address: str | None
    planned_migration_date: date | None
    migration_date: date | None
    notice_sent_date: date | None
    notice_items: str | None
    owes: list[str] = Field(description="From date, contact, notice and readings.")
    breaches: list[Breach]
    tariff: str | None


class BatchOut(Schema):
    number: int
    made_at: datetime
    size: int
    effective_from: date = Field(description="The earliest date among its rows.")
    applied_at: datetime | None


class BatchRowOut(Schema):
    batch: int
    line: int
    kind: str = Field(description="A change, one that is scheduled, or the cancellation of a scheduled one.")
    mpan: str
    supplier: str | None
    effective_from: date
    old_tariff: str | None
    old_tariff_id: str | None
    new_tariff: str | None
    new_tariff_id: str | None
    mic_kva: float | None
    band: int | None
    ground: str | None = Field(description="The paragraph of Schedule 32.")
    why: str | None
    cancels_batch: int | None
    cancels_line: int | None
    site: str | None = Field(description="The site reference. Rows with the same one share one MIC.")


class Receipt(Schema):
    receipt: int
    changed: int
    unchanged: int


class Imported(Schema):
    added: int
    changed: int
    unchanged: int
    not_on_register: int
    notes: list[str]


class HalfHourIn(Strict):
    mpan: str
    start: AwareDatetime = Field(description="The start of the half hour, with its offset.")
    active_import_kwh: Energy = None
    reactive_import_kvarh: Energy = None
    reactive_export_kvarh: Energy = None
    estimated: bool = False


class Readings(Strict):
    rows: list[HalfHourIn] = Field(min_length=1, max_length=20_000)
