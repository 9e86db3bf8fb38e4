"""The facts that a letter states. They are fixed when it is queued, and dated when it leaves."""

from collections.abc import Sequence

from customers.common.words import UK, day, number, series
from transition.models import Case


def facts_of(cases: Sequence[Case]) -> dict[str, str]:
    case, points = cases[0], [case.point for case in cases]
    migrations = sorted({case.migrated_on for case in cases if case.migrated_on})
    facts = {
        "mpan": ", ".join(case.mpan for case in cases),
        "site_address": next((point.full_address for point in points if point.full_address), ""),
        "meter_serials": ", ".join(filter(None, (point.meter_serials for point in points))),
        "migration_date": series(map(day, migrations)),
        "tariff": case.tariff,
        "new_tariff": case.proposed_tariff,
        "mic": number(case.mic_kva) if case.mic_kva else "",
        "peak": str(case.peak_kva) if case.peak_kva is not None else "",
        "peak_date": day(case.peak_at.astimezone(UK)) if case.peak_at else "",
        "protected_until": day(case.protected_until) if case.protected_until else "",
        "reply_by": day(case.reply_by) if case.reply_by else "",
        "effective_from": day(case.effective_from) if case.effective_from else "",
    }
    return facts | _explanations(case)


def _explanations(case: Case) -> dict[str, str]:
    """Sentences whose truth depends on how the decision was reached."""
    assessment = case.assessment
    if assessment is None:
        return {}
    period = f"between {day(assessment.first_day)} and {day(assessment.last_day)}"
    if assessment.peak_kva is None or assessment.peak_at is None:
        finding = f"We hold no half-hourly readings for your site {period}, so we used the other records that we have."
    else:
        finding = (
            f"Your site's highest demand {period} was {assessment.peak_kva} kVA, "
            f"on {day(assessment.peak_at.astimezone(UK))}."
        )
        if assessment.outcome != assessment.recommended_outcome:
            finding += " We also took account of what else we know about your site."
        elif assessment.outcome == "aggregated":
            finding += " That is not more than 69 kVA."
    return {"finding": finding, "basis": _basis(case)}


def _basis(case: Case) -> str:
    assessment = case.assessment
    if assessment is None or case.mic_kva is None:
        return ""
    as_recommended = case.mic_kva == assessment.recommended_mic_kva and not assessment.existing_stands
    if as_recommended and case.mic_kva != assessment.band_top_kva:
        headroom = number(assessment.settings.headroom)
        if assessment.later_peak_kva:
            return (
                f"This is that demand plus {headroom}% of headroom (spare room), rounded up. "
                f"Your demand has since risen to {assessment.later_peak_kva} kVA, so you may go over it."
            )
        return f"This is your highest demand plus {headroom}% of headroom (spare room), rounded up."
    peak = assessment.later_peak_kva or assessment.peak_kva
    chosen = "We chose this figure after looking at your site's records."
    if assessment.existing_stands:
        chosen = "This is the capacity that your site has already."
    elif case.mic_kva == assessment.band_top_kva:
        chosen = "This is the top of the charging band that your highest demand is in."
    if not peak:
        return chosen
    if assessment.later_peak_kva:
        chosen = f"Your demand has since risen to {peak} kVA. {chosen}"
    if case.mic_kva >= peak:
        spare = number(case.mic_kva - peak)
        return f"{chosen} This leaves {spare} kVA of headroom (spare room) above your highest demand."
    return f"{chosen} It is {number(peak - case.mic_kva)} kVA below your highest demand, so you may go over it."
