"""A case's figures as a page shows them: the live forecast, or the decision as it was frozen."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from customers.readings.store import blocks_of
from transition.models import Case, Policy
from transition.rules.review import ReviewReason
from transition.rules.states import MIGRATED
from transition.workflow.figures import Figures, work_out


@dataclass(frozen=True)
class Finding:
    first_day: date
    last_day: date
    peak_kva: Decimal | None
    peak_at: datetime | None
    coverage: float
    outcome: str
    mic_kva: Decimal | None
    why: str
    reasons: list[ReviewReason]


def live_figures(site_cases: Sequence[Case], policy: Policy, today: date) -> Figures | None:
    if not any(case.state in MIGRATED for case in site_cases):
        return None
    blocks = blocks_of([case.mpan for case in site_cases])
    return work_out(site_cases, site_cases[0].point.site.existing_mic_kva, blocks, policy.settings, today)


def finding(case: Case, figures: Figures | None) -> Finding | None:
    if made := case.assessment:
        reasons = list(map(ReviewReason, made.review_reasons))
        advice = (made.recommended_outcome, made.recommended_mic_kva, made.why, reasons)
        return Finding(made.first_day, made.last_day, made.peak_kva, made.peak_at, made.coverage, *advice)
    if figures is None or case.state not in MIGRATED:
        return None
    evidence, advised, peak = figures.evidence, figures.recommendation, figures.evidence.peak
    return Finding(
        evidence.first_day,
        evidence.last_day,
        peak.kva.shown if peak else None,
        peak.at if peak else None,
        float(evidence.coverage),
        advised.outcome,
        advised.mic_kva,
        advised.why,
        figures.reasons,
    )
