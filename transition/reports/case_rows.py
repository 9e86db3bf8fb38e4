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
    return [case_row(case) for case in cases.select_related("point").iterator()]


def case_row(case: Case) -> Row:
    """What is unknown is None."""
    values = {name: case.point.supplier_id if name == "supplier" else getattr(case, name) for name in HEADINGS}
    return {name: None if value == "" else value for name, value in values.items()}
