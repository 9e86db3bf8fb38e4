"""An effect as a page shows it, and as a table to download."""

from collections.abc import Iterable
from typing import Any

from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpResponse

from customers.files.export import Row
from transition.jobs.shown import cases_in
from transition.models import Case, EffectLine
from transition.web import downloads
from transition.workflow.effects.effect import CaseEffect

_FOR_ALL = ("mpan", "changes", "queries")
_HEADINGS = (
    *_FOR_ALL,
    "timeline_before",
    "timeline_after",
    "billing_rows",
    "letters",
    "pounds_a_year",
    "exceptions",
    "history",
)


def page_of(lines: QuerySet[EffectLine], number: str | None) -> dict[str, Any]:
    """For parts/effect.html. A case that the change would add has no page to link to yet."""
    page = Paginator(lines, 25).get_page(number)
    page.object_list = cases = cases_in(page.object_list)  # type: ignore[assignment]
    mpans = {case.mpan for case in cases}
    return {"page": page, "unsaved": mpans.difference(Case.objects.filter(pk__in=mpans).values_list("pk", flat=True))}


def download(cases: Iterable[CaseEffect], file_format: str, for_supplier: bool = False) -> HttpResponse:
    return downloads.table(_FOR_ALL if for_supplier else _HEADINGS, map(_row, cases), "effect", file_format)


def _row(case: CaseEffect) -> Row:
    changes = [f"{name}: {old or 'none'} to {new or 'none'}" for name, old, new in case.values]
    lists = changes, case.queries, case.timeline_before, case.timeline_after, case.rows, case.letters
    exceptions = "; ".join(kind.label for kind in case.exceptions)
    cells = (case.mpan, *map("; ".join, lists), case.pounds, exceptions, " ".join(case.history))
    return dict(zip(_HEADINGS, cells, strict=True))
