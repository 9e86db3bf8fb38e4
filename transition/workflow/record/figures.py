"""A site's recommendation, worked out from its stored readings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

import numpy as np

from customers.common.words import number
from customers.readings._stretches import NONE
from customers.readings.series import MISSING, Series
from customers.readings.slots import day_of, first_slot, month_slots
from customers.readings.store import Block, blocks_of, series_from
from customers.terms import Voltage
from transition.models import Case, Flag, SetAside
from transition.pricing.moves import likely_date
from transition.rules._stretch_evidence import weigh_stretches
from transition.rules.bands import Basis, Limits
from transition.rules.energisation import de_energised
from transition.rules.evidence import Evidence, PointReadings, weigh
from transition.rules.facts import Record
from transition.rules.headroom import band_top_within_headroom
from transition.rules.outcome import Recommendation, Settings, kept_in_band, recommend
from transition.rules.review import DOUBTS, ReviewReason, SiteFacts, review_reasons
from transition.rules.states import DECIDED, MIGRATED, UNASSESSED, State
from transition.workflow.dossier import Dossier
from transition.workflow.record import consumption, feed_checks, timelines

_READINGS = "readings"


@dataclass(frozen=True)
class Figures:
    evidence: Evidence
    recommendation: Recommendation
    reasons: list[ReviewReason]
    #: Each migrated point's readings, by MPAN. It is empty where their summaries were enough.
    readings: dict[str, PointReadings]
    band_top_kva: Decimal | None
    #: The day of each migrated point's last reading.
    last_read: Mapping[str, date | None] = field(default_factory=dict)


def work_out(
    cases: Sequence[Case],
    existing_mic: Decimal | None,
    blocks: dict[str, list[Block]],
    settings: Settings,
    today: date,
    set_aside: Mapping[str, Sequence[int]] | Sequence[int],
    limits: Sequence[Limits],
    records: Mapping[str, Record] | None = None,
) -> Figures:
    """`cases` are all of one site's, and at least one has migrated. The others are left out (choice)."""
    migrated = [case for case in cases if case.state in MIGRATED]
    start = first_slot(min(case.migrated_on for case in migrated if case.migrated_on))
    readings = {}
    for case in migrated:
        assert case.migrated_on and case.protected_until
        held = blocks[case.mpan]
        stop = max(start, month_slots(held[-1].month)[1]) if held else start
        faulty = set_aside.get(case.mpan, ()) if isinstance(set_aside, Mapping) else set_aside
        series = SetAside.without(series_from(held, start, stop), faulty)
        withdrawn = {slot for block in held for slot in block.withdrawn or ()}.difference(faulty)
        off = de_energised(records[case.mpan]) if records else []
        readings[case.mpan] = PointReadings(case.migrated_on, case.protected_until, series, withdrawn, off)
    evidence = weigh(list(readings.values()), today, settings.power_factor)
    last_read = {mpan: _last_reading(each.series) for mpan, each in readings.items()}
    recommendation, reasons, band_top = _advise(evidence, cases, existing_mic, settings, today, limits)
    return Figures(evidence, recommendation, reasons, readings, band_top, last_read)


def _advise(
    evidence: Evidence,
    cases: Sequence[Case],
    existing_mic: Decimal | None,
    settings: Settings,
    today: date,
    limits: Sequence[Limits],
) -> tuple[Recommendation, list[ReviewReason], Decimal | None]:
    migrated = [case for case in cases if case.state in MIGRATED]
    site = SiteFacts(
        existing_mic,
        Voltage.HV if any(case.point.voltage == Voltage.HV for case in migrated) else Voltage.LV,
        domestic=any(case.point.domestic for case in migrated),
        dates_differ=len({case.migrated_on for case in cases if case.state != State.WITHDRAWN}) > 1,
    )
    recommendation = recommend(evidence.peak.kva if evidence.peak else None, existing_mic, evidence.coverage, settings)
    band_top = None
    if (
        evidence.peak
        and recommendation.mic_kva
        and not recommendation.existing_stands
        and migrated[0].point.final_demand
    ):
        on = likely_date(None, evidence.last_day, today)
        band_top = band_top_within_headroom(evidence.peak.kva, recommendation.mic_kva, site.voltage, on, limits)
    if band_top and settings.keep_band:
        recommendation = kept_in_band(recommendation, band_top)
    return recommendation, review_reasons(evidence, recommendation, site, settings), band_top


def of(dossier: Dossier, settings: Settings | None = None) -> Figures:
    """From every one of its readings."""
    settings, desk = settings or dossier.policy.settings, dossier.desk
    return work_out(
        dossier.cases,
        dossier.site.existing_mic_kva,
        blocks_of([case.mpan for case in dossier.cases]),
        settings,
        desk.today,
        desk.faulty,
        desk.limits,
        desk.records,
    )


def quickly(dossier: Dossier, settings: Settings | None = None) -> Figures:
    """The same advice as `of`, from summaries where they are enough.

    They are not where points' readings must be added together, or where some half hours do not count.
    """
    settings, desk = settings or dossier.policy.settings, dossier.desk
    case, *others = dossier.in_state(*MIGRATED)
    stretches = desk.stretches[case.mpan]
    if others or stretches is None or case.mpan in desk.faulty or de_energised(dossier.facts(case)):
        return of(dossier, settings)
    assert case.migrated_on and case.protected_until
    evidence = weigh_stretches(case.migrated_on, case.protected_until, stretches, desk.today, settings.power_factor)
    if evidence is None:
        return of(dossier, settings)
    last = next((each.last_active for each in reversed(stretches) if each.half_hours), NONE)
    last_read = {case.mpan: day_of(last) if last >= first_slot(case.migrated_on) else None}
    existing_mic, limits = dossier.site.existing_mic_kva, desk.limits
    recommendation, reasons, band_top = _advise(evidence, dossier.cases, existing_mic, settings, desk.today, limits)
    return Figures(evidence, recommendation, reasons, {}, band_top, last_read)


def refresh(dossier: Dossier) -> None:
    """Bring forecasts up to date. A decision is never rewritten; it is flagged if it would now differ."""
    if unassessed := dossier.in_state(*UNASSESSED):
        figures = quickly(dossier)
        for case in unassessed:
            forecast(dossier, case, figures)
    for case in dossier.in_state(*DECIDED):
        if case.figures_on is None:
            _compare(dossier, case)
            _follow_limits(dossier, case)
            if case.migrated_on and not case.mic_kva and case.band_basis in ("", Basis.UNKNOWN):
                consumption.weigh(dossier, case, case.migrated_on)
        case.figures_on = dossier.today


def forecast(dossier: Dossier, case: Case, figures: Figures) -> None:
    peak, recommended = figures.evidence.peak, figures.recommendation
    advice = (recommended.outcome, recommended.mic_kva, figures.reasons)
    if advice != (case.outcome, case.mic_kva, case.review_reasons):
        case.version += 1
    case.outcome, case.mic_kva, case.review_reasons = (recommended.outcome, recommended.mic_kva, list(figures.reasons))
    case.peak_kva, case.peak_at = (peak.kva.shown, peak.at) if peak else (None, None)
    case.coverage, case.band_top_kva = float(figures.evidence.coverage), figures.band_top_kva
    case.last_reading_on = figures.last_read[case.mpan]
    case.figures_on = dossier.today
    feed_checks.check_energy(dossier, case, figures.readings.get(case.mpan))
    assert case.migrated_on is not None
    consumption.weigh(dossier, case, case.migrated_on)
    timelines.propose(dossier, case)


def _last_reading(series: Series) -> date | None:
    present = np.flatnonzero(series.active != MISSING)
    return day_of(series.start + int(present[-1])) if len(present) else None


def _follow_limits(dossier: Dossier, case: Case) -> None:
    before = case.proposed_tariff
    timelines.propose(dossier, case)
    if case.proposed_tariff != before and case.mpan not in dossier.recorded:
        dossier.record(case, "new_band", f"On the band limits for its date, it now leads to {case.proposed_tariff}.")


def _compare(dossier: Dossier, case: Case) -> None:
    decided = case.assessment
    assert decided is not None
    found, flags = quickly(dossier, decided.settings), dict[str, str]()
    fresh = found.recommendation
    feed_checks.check_energy(dossier, case, found.readings.get(case.mpan))
    known = [(decided.recommended_outcome, decided.recommended_mic_kva), (case.outcome, case.mic_kva)]
    if (fresh.outcome, fresh.mic_kva) not in known:
        mic = f" with a MIC of {number(fresh.mic_kva)} kVA" if fresh.mic_kva else ""
        would_be = f"On the readings now held the recommendation would be {fresh.outcome.replace('_', ' ')}{mic}."
        flags[f"{fresh.outcome}:{fresh.mic_kva}"] = f"{would_be} {fresh.why}"
    else:
        doubts = (reason for reason in found.reasons if reason in DOUBTS and reason not in decided.review_reasons)
        flags = {reason: f"The readings behind the decision are now in doubt. {reason.meaning}" for reason in doubts}
    if not flags:
        dossier.clear_flags([case], Flag.Kind.REVISED_READINGS)
    causes = {f"{decided.pk}:{cause}": (Flag.Kind.REVISED_READINGS, text) for cause, text in flags.items()}
    if dossier.keep_flags(case, _READINGS, causes):
        dossier.record(case, "readings_revised", " ".join(flags.values()))
