"""The hand-off to billing, for a distributor's key."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from ninja import Field, Query, Router, Schema

from transition.api.base import ApiRequest, DistributorKey, Page, Paging, page_of
from transition.api.schemas import BatchOut, BatchRowOut
from transition.charges.billing import batching, rejections
from transition.charges.reports.billing import as_rows
from transition.models.charging import Batch

router = Router(auth=DistributorKey(), tags=["Distributors"])


@router.get("/batches", response=Page[BatchOut])
def list_batches(request: ApiRequest, paging: Query[Paging]) -> Any:
    """Numbered batches of tariff changes for billing, oldest first."""
    return page_of(_batches(request), paging, lambda batch: batch)


@router.get("/batches/{number}/rows", response=Page[BatchRowOut])
def list_batch_rows(request: ApiRequest, number: int, paging: Query[Paging]) -> Any:
    """A batch's changes. They are the same each time that you ask."""
    return page_of_rows(get_object_or_404(_batches(request), number=number).rows.all(), paging)


@router.post("/batches/{number}/applied", response=BatchOut)
def mark_batch_applied(request: ApiRequest, number: int) -> Any:
    """Says that billing has applied a batch."""
    batching.mark_applied(get_object_or_404(_batches(request), number=number).pk, request.auth)
    return _batches(request).get(number=number)


class RejectionIn(Schema):
    reason: str = Field(min_length=1, max_length=2000, pattern=r"^[^\x00]*$")


@router.post("/batches/{number}/rows/{line}/rejected", response=BatchRowOut)
def reject_batch_row(request: ApiRequest, number: int, line: int, rejection: RejectionIn) -> Any:
    """Says that billing could not apply one row, and why. It raises an alert on the case."""
    rows = get_object_or_404(_batches(request), number=number).rows.filter(line=line)
    rejections.reject(get_object_or_404(rows), request.auth, rejection.reason)
    return next(as_rows(rows))


def page_of_rows(rows: QuerySet[Any], paging: Paging) -> dict[str, Any]:
    page = page_of(rows.select_related(None).only("pk"), paging, lambda row: row.pk)
    return {**page, "items": list(as_rows(rows.filter(pk__in=page["items"]).order_by("pk")))}


def _batches(request: ApiRequest) -> QuerySet[Batch]:
    return Batch.objects.filter(distributor__in=request.auth.roles or ())
