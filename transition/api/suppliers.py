"""What a supplier's key can do."""

from hashlib import sha256
from typing import Any

from django.shortcuts import get_object_or_404
from ninja import Query, Router

from customers.files.records import Record
from customers.imports import Import
from transition.alerts.debts import debts_on, with_debts
from transition.api.base import ApiRequest, Page, Paging, SupplierKey, page_of
from transition.api.billing import page_of_rows
from transition.api.rows import naming_fields, records_from, rows_schema
from transition.api.schemas import BatchRowOut, PointOut, Receipt
from transition.charges.billing.batching import changes_for_supplier
from transition.models import Case
from transition.workflow.intake.suppliers.submissions import COLUMNS, cases_of, submit

router = Router(auth=SupplierKey(), tags=["Suppliers"])

_CONTACTS = [column for column in COLUMNS if not column.field.startswith(("notice", "owed"))]
_NOTICES = [column for column in COLUMNS if column.field.startswith(("mpan", "notice"))]
Contacts: Any = rows_schema("Contacts", _CONTACTS)
Notices: Any = rows_schema("Notices", _NOTICES, required=["notice_on", "notice_items"])


@router.get("/points", response=Page[PointOut])
def list_points(request: ApiRequest, paging: Query[Paging]) -> Any:
    """Your Metering Points, and what you still owe on each."""
    return page_of(with_debts(cases_of(request.auth)).select_related("point"), paging, _point)


@router.get("/points/{mpan}", response=PointOut)
def get_point(request: ApiRequest, mpan: str) -> Any:
    """One of your Metering Points."""
    return _point(get_object_or_404(with_debts(cases_of(request.auth)), pk=mpan))


@router.post("/contacts", response=Receipt)
def submit_contacts(request: ApiRequest, body: Contacts) -> Any:
    """Customers' contact details and planned migration dates. A field that is left out erases nothing."""
    return _submit(request, records_from(body, _CONTACTS))


@router.post("/notices", response=Receipt)
def submit_notices(request: ApiRequest, body: Notices) -> Any:
    """The Clause 19.15 notices that you have sent, each with its items, such as ABCDE."""
    return _submit(request, records_from(body, _NOTICES))


@router.get("/tariff-changes", response=Page[BatchRowOut])
def list_tariff_changes(request: ApiRequest, paging: Query[Paging]) -> Any:
    """Changes to your points' tariffs, as billing is told of them, oldest first."""
    return page_of_rows(changes_for_supplier(request.auth), paging)


def _submit(request: ApiRequest, records: list[Record]) -> dict[str, int]:
    with naming_fields():
        receipt = submit(records, "The API", Import(request.auth), sha256(request.body).hexdigest())
    return {"receipt": receipt.pk, "changed": len(receipt.lines), "unchanged": receipt.unchanged}


def _point(case: Case) -> dict[str, Any]:
    return {
        "mpan": case.mpan,
        "state": case.state,
        "site_address": case.point.full_address or None,
        "planned_migration_date": case.planned_migration_on,
        "migration_date": case.migrated_on,
        "notice_sent_date": case.supplier_notice_on,
        "notice_items": case.supplier_notice_items or None,
        "owes": list(debts_on(case)),
        "breaches": case.suppliers_own_breaches,
        "tariff": case.tariff or None,
    }
