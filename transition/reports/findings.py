"""A case's figures as a page shows them: the live forecast, or the decision as it was frozen."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from customers.readings.integrity import DamagedReadings
from customers.readings.store import blocks_of
from transition.charges.pricing.limits import known_limits
from transition.models import Case, SetAside, Statement
from transition.models.loading import cases_on
from transition.reports.profile import Profile
from transition.rules.review import ReviewReason
from transition.rules.states import MIGRATED
from transition.workflow.derived.figures import Figures, work_out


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


class SiteView(NamedTuple):
    cases: list[Case]
    figures: Figures | None = None
    profile: Profile | None = None


def site_view(case: Case, today: date, since: date = date.min) -> SiteView:
    """Worked out from the readings as they stand, and without writing, so that a page never waits for an import.

    It has no figures where the case has not migrated, or the site's readings are damaged.
    """
    site = case.point.site
    cases = cases_on([site.pk])
    if case.state not in MIGRATED:
        return SiteView(cases)
    settings = case.assessment.settings if case.assessment else case.distributor.policy.settings
    try:
        blocks, set_aside = blocks_of([each.mpan for each in cases]), SetAside.by_point([site.pk])
    except DamagedReadings:
        return SiteView(cases)
    records = Statement.records_of([each.mpan for each in cases])
    figures = work_out(cases, site.existing_mic_kva, blocks, settings, today, set_aside, known_limits(), records)
    if since > figures.evidence.last_day:
        return SiteView(cases, figures)
    return SiteView(cases, figures, Profile(figures, settings.power_factor, today, since))


def finding(case: Case, figures: Figures | None) -> Finding | None:
    """An earlier decision has no figures of its own, so it is shown beside those of the readings that are held."""
    if (made := case.assessment) and not (made.is_earlier and figures):
        reasons = list(map(ReviewReason, made.review_reasons))
        advice = (made.recommended_outcome, made.recommended_mic_kva, made.why, reasons)
        return Finding(made.first_day, made.last_day, made.peak_kva, made.peak_at, made.coverage, *advice)
    if figures is None:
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
        f"It was decided before Part4. On the readings held: {advised.why}" if made else advised.why,
        figures.reasons,
    )
