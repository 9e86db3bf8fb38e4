"""Cases as the rows of an export."""

from django.db.models import QuerySet

from customers.files.export import Row
from transition.models import Case

HEADINGS = (
    "mpan",
    "state",
    "supplier",
    "migrated_on",
    "protected_until",
    "assessment_due",
    "peak_kva",
    "peak_at",
    "coverage",
    "outcome",
    "mic_kva",
    "review_reasons",
    "breaches",
    "tariff",
    "proposed_tariff",
    "effective_from",
)


def case_rows(cases: QuerySet[Case]) -> list[Row]:
    """What is unknown is None."""
    rows = cases.values_list(*({"mpan": "point", "supplier": "point__supplier"}.get(name, name) for name in HEADINGS))
    return [{name: None if value == "" else value for name, value in zip(HEADINGS, row, strict=True)} for row in rows]
