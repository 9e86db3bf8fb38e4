"""A site's recommendation, worked out from its stored readings."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

import numpy as np

from customers.common.words import number
from customers.readings.integrity import DamagedReadings
from customers.readings.segments import NONE
from customers.readings.series import MISSING, Series
from customers.readings.slots import day_of, first_slot, month_slots
from customers.readings.store import Block, blocks_of, series_from
from customers.terms import Voltage
from transition.charges.pricing.moves import likely_date
from transition.models import Case, Flag, SetAside
from transition.rules.bands import Basis, Limits
from transition.rules.de_energisation import de_energised
from transition.rules.evidence import Evidence, PointReadings, gather
from transition.rules.facts import FactRecord
from transition.rules.headroom import band_top_within_headroom
from transition.rules.outcome import LIMIT_KVA, Recommendation, Settings, kept_in_band, recommend
from transition.rules.review import DOUBTS, ReviewReason, SiteFacts, review_reasons
from transition.rules.segment_evidence import gather_from_segments
from transition.rules.states import DECIDED, MIGRATED, UNASSESSED, State
from transition.rules.supply_rating import rating_of
from transition.rules.unusual_demand import Growth, RarePeak, growth, rare_peak
from transition.workflow.derived import consumption, damage, feed_checks, first_year, timelines
from transition.workflow.site_cases import SiteCases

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
    rare: RarePeak | None = None
    grown: Growth | None = None


def work_out(
    cases: Sequence[Case],
    existing_mic: Decimal | None,
    blocks: dict[str, list[Block]],
    settings: Settings,
    today: date,
    set_aside: Mapping[str, Sequence[int]] | Sequence[int],
    limits: Sequence[Limits],
    records: Mapping[str, FactRecord] | None = None,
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
    evidence = gather(list(readings.values()), today, settings.power_factor)
    last_read = {mpan: _last_reading(each.series) for mpan, each in readings.items()}
    return _advise(evidence, cases, existing_mic, settings, today, limits, readings, last_read)


def _advise(
    evidence: Evidence,
    cases: Sequence[Case],
    existing_mic: Decimal | None,
    settings: Settings,
    today: date,
    limits: Sequence[Limits],
    readings: dict[str, PointReadings],
    last_read: Mapping[str, date | None],
) -> Figures:
    migrated = [case for case in cases if case.state in MIGRATED]
    site = SiteFacts(
        existing_mic,
        Voltage.HV if any(case.point.voltage == Voltage.HV for case in migrated) else Voltage.LV,
        domestic=any(case.point.domestic for case in migrated),
        dates_differ=len({case.migrated_on for case in cases if case.state != State.WITHDRAWN}) > 1,
        supply_rating=rating_of(case.point for case in cases),
        asked_mic=next(filter(None, (case.asked_mic_kva for case in cases)), None),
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
    rare = grown = None
    if readings and recommendation.mic_kva and _awaits_a_decision(cases):
        points = list(readings.values())
        rare = None if recommendation.existing_stands else rare_peak(points, evidence, existing_mic, settings)
        grown = growth(points, evidence, recommendation.mic_kva, settings)
    site = replace(site, has_rare_peak=bool(rare), has_grown=bool(grown))
    reasons = review_reasons(evidence, recommendation, site, settings)
    return Figures(evidence, recommendation, reasons, readings, band_top, last_read, rare, grown)


def _awaits_a_decision(cases: Sequence[Case]) -> bool:
    return any(case.state in (State.ASSESSMENT_DUE, State.DISPUTED) for case in cases)


def of(site_cases: SiteCases, settings: Settings | None = None) -> Figures:
    """From every one of its readings. If some are damaged, it flags their point and raises `DamagedReadings`."""
    settings, work = settings or site_cases.policy.settings, site_cases.work
    try:
        blocks = blocks_of([case.mpan for case in site_cases.cases])
    except DamagedReadings:
        damage.check(site_cases)
        raise
    existing_mic = site_cases.site.existing_mic_kva
    return work_out(
        site_cases.cases, existing_mic, blocks, settings, work.today, work.faulty, work.limits, work.records
    )


def quickly(site_cases: SiteCases, settings: Settings | None = None) -> Figures:
    """The same advice as `of`, from summaries where they are enough.

    They are not where points' readings must be added together, where some half hours do not count, or where a
    MIC is about to be decided.
    """
    settings, work = settings or site_cases.policy.settings, site_cases.work
    case, *others = site_cases.in_state(*MIGRATED)
    segments = work.segments[case.mpan]
    if others or segments is None or case.mpan in work.faulty or de_energised(site_cases.facts(case)):
        return of(site_cases, settings)
    assert case.migrated_on and case.protected_until
    evidence = gather_from_segments(case.migrated_on, case.protected_until, segments, work.today, settings.power_factor)
    if evidence is None:
        return of(site_cases, settings)
    last = next((each.last_active for each in reversed(segments) if each.half_hours), NONE)
    last_read = {case.mpan: day_of(last) if last >= first_slot(case.migrated_on) else None}
    existing_mic, limits = site_cases.site.existing_mic_kva, work.limits
    found = _advise(evidence, site_cases.cases, existing_mic, settings, work.today, limits, {}, last_read)
    return of(site_cases, settings) if found.recommendation.mic_kva and _awaits_a_decision([case]) else found


def refresh(site_cases: SiteCases) -> None:
    """Bring forecasts up to date. A decision is never rewritten; it is flagged if it would now differ.

    While a site's readings are damaged, its figures stay as they were.
    """
    if not (damage.is_flagged(site_cases) and damage.check(site_cases)):
        with suppress(DamagedReadings):
            _refresh(site_cases)
    for case in site_cases.in_state(*MIGRATED):
        case.figures_on = site_cases.today


def _refresh(site_cases: SiteCases) -> None:
    first_year.follow(site_cases, has_new_readings=True)
    if unassessed := site_cases.in_state(*UNASSESSED):
        figures = quickly(site_cases)
        for case in unassessed:
            forecast(site_cases, case, figures)
    for case, found in _as_decided(site_cases, [c for c in site_cases.in_state(*DECIDED) if c.figures_on is None]):
        _compare(site_cases, case, found)
        _follow_limits(site_cases, case)
        if case.migrated_on and not case.mic_kva and case.band_basis in ("", Basis.UNKNOWN):
            consumption.estimate_band(site_cases, case, case.migrated_on)


def advice_on_decisions(site_cases: SiteCases) -> dict[str, str]:
    """By MPAN, what would now be recommended for each decided case, where that is something else."""
    with suppress(DamagedReadings):
        decided = _as_decided(site_cases, site_cases.in_state(*DECIDED))
        return {case.mpan: advice for case, found in decided if (advice := _other_advice(case, found))}
    return {}


def _as_decided(site_cases: SiteCases, cases: Sequence[Case]) -> Iterator[tuple[Case, Figures]]:
    """Today's figures on the settings of each case's decision. Cases that share those are worked out once."""
    found: dict[Settings, Figures] = {}
    for case in cases:
        assert case.assessment is not None
        if (settings := case.assessment.settings) not in found:
            found[settings] = quickly(site_cases, settings)
        yield case, found[settings]


def _other_advice(case: Case, found: Figures) -> str:
    """An earlier decision had its own headroom, so it is questioned only if the site's peak is above what it allows."""
    decided, fresh, peak = case.assessment, found.recommendation, found.evidence.peak
    assert decided is not None
    if decided.is_earlier and not (peak and peak.kva.exceeds(case.mic_kva or LIMIT_KVA)):
        return ""
    known = [(decided.recommended_outcome, decided.recommended_mic_kva), (case.outcome, case.mic_kva)]
    mic = f" with a MIC of {number(fresh.mic_kva)} kVA" if fresh.mic_kva else ""
    return "" if (fresh.outcome, fresh.mic_kva) in known else f"{fresh.outcome.replace('_', ' ')}{mic}. {fresh.why}"


def forecast(site_cases: SiteCases, case: Case, figures: Figures) -> None:
    peak, recommended = figures.evidence.peak, figures.recommendation
    advice = (recommended.outcome, recommended.mic_kva, figures.reasons)
    if advice != (case.outcome, case.mic_kva, case.review_reasons):
        case.version += 1
    case.outcome, case.mic_kva, case.review_reasons = (recommended.outcome, recommended.mic_kva, list(figures.reasons))
    case.peak_kva, case.peak_at = (peak.kva.shown, peak.at) if peak else (None, None)
    case.coverage, case.band_top_kva = float(figures.evidence.coverage), figures.band_top_kva
    case.last_reading_on = figures.last_read[case.mpan]
    case.figures_on = site_cases.today
    feed_checks.check_energy(site_cases, case, figures.readings.get(case.mpan))
    assert case.migrated_on is not None
    consumption.estimate_band(site_cases, case, case.migrated_on)
    timelines.propose(site_cases, case)


def _last_reading(series: Series) -> date | None:
    present = np.flatnonzero(series.active != MISSING)
    return day_of(series.start + int(present[-1])) if len(present) else None


def _follow_limits(site_cases: SiteCases, case: Case) -> None:
    before = case.proposed_tariff
    timelines.propose(site_cases, case)
    if case.proposed_tariff != before and case.mpan not in site_cases.recorded:
        site_cases.record(case, "new_band", f"On the band limits for its date, it now leads to {case.proposed_tariff}.")


def _compare(site_cases: SiteCases, case: Case, found: Figures) -> None:
    decided, fresh, flags = case.assessment, found.recommendation, dict[str, str]()
    assert decided is not None
    feed_checks.check_energy(site_cases, case, found.readings.get(case.mpan))
    if advice := _other_advice(case, found):
        cause, text = (
            f"{fresh.outcome}:{fresh.mic_kva}",
            f"On the readings now held the recommendation would be {advice}",
        )
        if (found.evidence.peak.kva.shown if found.evidence.peak else 0) < (decided.peak_kva or 0):
            cause += f":{Flag.PEAK_FELL}"
            text += " The peak that it rested on no longer stands, so no notice or reminder goes out meanwhile."
        flags[cause] = text
    elif not decided.is_earlier:
        doubts = (reason for reason in found.reasons if reason in DOUBTS and reason not in decided.review_reasons)
        flags = {reason: f"The readings behind the decision are now in doubt. {reason.meaning}" for reason in doubts}
    if site_cases.quotes_a_fallen_peak(case) and not any(cause.endswith(Flag.PEAK_FELL) for cause in flags):
        site_cases.record(case, "readings_revised", "The peak that its letters quote stands again.")
    if not flags:
        site_cases.clear_flags([case], Flag.Kind.REVISED_READINGS)
    causes = {f"{decided.pk}:{cause}": (Flag.Kind.REVISED_READINGS, text) for cause, text in flags.items()}
    if site_cases.keep_flags(case, _READINGS, causes):
        site_cases.record(case, "readings_revised", " ".join(flags.values()))
