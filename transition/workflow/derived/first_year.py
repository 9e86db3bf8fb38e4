"""Watching a site's demand through the first year of its MIC (our choice)."""

from contextlib import suppress
from datetime import date, timedelta

from customers.common.words import UK, day, number
from customers.readings.integrity import DamagedReadings
from customers.readings.kva import Demand, Peak
from customers.readings.slots import PER_DAY, first_slot, slot_after
from customers.readings.store import blocks_of, series_from
from transition.models import Case, Flag, SetAside
from transition.rules.clock import last_day_of_period
from transition.rules.mic_changes import FirstYearUse, first_year_use, mic_starts
from transition.rules.periods import occupied_from
from transition.rules.segment_evidence import peak_between
from transition.rules.states import CONCLUDED
from transition.rules.steps import step_on
from transition.workflow.site_cases import SiteCases


def follow(site_cases: SiteCases, has_new_readings: bool = False) -> None:
    """A site is listed once, under the first of its points that hold the MIC."""
    today = site_cases.today
    concluded = sorted(site_cases.in_state(*CONCLUDED), key=lambda case: case.mpan)
    holders = [case for case in concluded if step_on(site_cases.timeline(case), today).terms.mic_kva]
    for case in site_cases.cases:
        started = mic_starts(site_cases.timeline(case), today + timedelta(1))[-1] if case in holders[:1] else None
        if not (started and started.mic_kva) or (ends := last_day_of_period(started.on, months=12)) < today:
            if case.first_year_ends:
                case.first_year_ends, case.watched_from, case.first_year_use = None, None, ""
                site_cases.keep_flags(case, Flag.Kind.OVER_MIC, {})
            continue
        since = max(started.on, occupied_from(map(site_cases.facts, site_cases.cases)))
        if has_new_readings or (since, ends) != (case.watched_from, case.first_year_ends):
            before = case.first_year_use
            case.watched_from, case.first_year_ends, case.first_year_use = since, ends, ""
            with suppress(DamagedReadings):
                peak, half_hours = _measure(site_cases, holders, since, ends)
                case.first_year_use = (
                    first_year_use(peak.kva if peak else None, half_hours // PER_DAY, started.mic_kva) or ""
                )
                flags = {}
                if peak and case.first_year_use == FirstYearUse.OVER:
                    on = peak.at.astimezone(UK)
                    text = f"It drew {peak.kva.shown} kVA on {day(on)}, against a MIC of {number(started.mic_kva)} kVA."
                    flags[f"{since}:{on:%Y-%m}"] = Flag.Kind.OVER_MIC, text
                site_cases.keep_flags(case, Flag.Kind.OVER_MIC, flags)
            # A letter about what is no longer so must be stopped.
            site_cases.rework |= before not in ("", case.first_year_use)


def end(site_cases: SiteCases) -> int:
    site_cases.rework = True
    return 1


def _measure(site_cases: SiteCases, cases: list[Case], first: date, last: date) -> tuple[Peak | None, int]:
    """The peak, and the fewest actual half hours that any point has. Summaries are used where they are enough."""
    work, power_factor = site_cases.work, site_cases.policy.power_factor
    mpans, span = [case.mpan for case in cases], (first_slot(first), slot_after(last))
    segments = work.segments[mpans[0]] if len(mpans) == 1 and mpans[0] not in work.faulty else None
    if segments is not None and (found := peak_between(segments, *span, power_factor)):
        return found
    blocks = blocks_of(mpans)
    points = [SetAside.without(series_from(blocks[mpan], *span), work.faulty.get(mpan, ())) for mpan in mpans]
    return Demand(points, power_factor).peak(), min(point.actual_half_hours for point in points)
