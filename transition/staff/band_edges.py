"""The cases of a bulk confirmation that headroom alone would lift into a higher band."""

from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django import forms
from django.core.paginator import Paginator
from django.db.models import QuerySet

from transition.charges.pricing.estimates import estimate_for
from transition.charges.pricing.figures import Lift
from transition.models import Case
from transition.reports.selection import MARKS

LIFTED = MARKS["lifted"][1]
AT_LIMIT, AS_RECOMMENDED, LEAVE = "limit", "recommended", "leave"
#: Each one shown is priced from its readings.
_SHOWN = 20


class EdgeForm(forms.Form):
    """A request that does not choose confirms them as recommended."""

    edge = forms.ChoiceField(
        label="What to propose for these",
        choices=[
            (AT_LIMIT, "The MIC at the band's limit, which still covers the peak"),
            (AS_RECOMMENDED, "The MIC with full headroom. The letter offers the lower one"),
            (LEAVE, "Nothing yet: leave them out"),
        ],
        widget=forms.RadioSelect,
        initial=AT_LIMIT,
        required=False,
    )


class _Edge(NamedTuple):
    case: Case
    spare_kva: Decimal
    lift: Lift | None


def listing(lifted: QuerySet[Case], page_number: str | None, today: date) -> dict[str, Any]:
    """For staff/band_edges.html."""
    page = Paginator(lifted.select_related("point__site", "distributor__policy"), _SHOWN).get_page(page_number)
    edges = []
    for case in page:
        assert case.band_top_kva is not None and case.peak_kva is not None
        estimate = estimate_for(case, today)
        edges.append(_Edge(case, case.band_top_kva - case.peak_kva, estimate.lift if estimate else None))
    return {"page": page, "edges": edges}
