"""A batch as billing receives it."""

from collections.abc import Iterator

from django.db.models import QuerySet

from customers.files.export import Row
from transition.models.charging import Batch, BatchRow

#: Each heading, with the field behind it.
_COLUMNS = {
    "batch": "batch__number",
    "line": "line",
    "kind": "kind",
    "mpan": "case_id",
    "supplier": "supplier_id",
    "effective_from": "effective_from",
    "old_tariff": "old_tariff",
    "old_tariff_id": "old_tariff_id",
    "new_tariff": "new_tariff",
    "new_tariff_id": "new_tariff_id",
    "mic_kva": "mic_kva",
    "band": "band",
    "ground": "ground",
    "why": "why",
    "cancels_batch": "cancels__batch__number",
    "cancels_line": "cancels__line",
    "site": "site",
}
HEADINGS = tuple(_COLUMNS)


def batch_rows(batch: Batch) -> Iterator[Row]:
    return as_rows(batch.rows.order_by("line"))


def as_rows(rows: QuerySet[BatchRow]) -> Iterator[Row]:
    """What is unknown, or does not apply, is None."""
    for values in rows.values_list(*_COLUMNS.values()):
        row = {heading: None if value == "" else value for heading, value in zip(HEADINGS, values, strict=True)}
        yield {**row, "ground": row["ground"] and f"6.1({row['ground']})"}
