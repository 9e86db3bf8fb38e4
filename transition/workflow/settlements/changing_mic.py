"""Changing a running MIC at the customer's request (paras 149 and 150)."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.common.words import day, number
from transition.models import Case
from transition.rules.facts import FactSource, Kind, Values
from transition.rules.mic_changes import earliest_start, is_significant, mic_starts, reducible_from
from transition.rules.register_changes import as_value
from transition.rules.states import CONCLUDED, MIGRATED
from transition.rules.steps import step_on
from transition.rules.tariff_timeline import banding_mic
from transition.rules.tariffs import Ground
from transition.workflow.assessments.outcomes import check_mic
from transition.workflow.derived import waiting
from transition.workflow.derived.decisions import mic_held, reallocations_ahead, share_of_mic
from transition.workflow.effects.changes import change
from transition.workflow.guards import require_reason
from transition.workflow.locking import open_case
from transition.workflow.site_cases import SiteCases


@dataclass(frozen=True)
class MicRequest:
    mic_kva: Decimal
    requested_on: date
    reason: str
    #: With none, it starts as soon as it may.
    starts_on: date | None = None
    #: Whether the site's use or configuration has changed (Schedule 32 para 6.1(b)).
    change_of_use: bool = False
    waive_wait: bool = False


@change("Change the MIC")
def change_mic(mpan: str, actor: Actor, request: MicRequest) -> None:
    with open_case(mpan, actor) as (site_cases, case):
        take_request(site_cases, case, request)


def take_request(site_cases: SiteCases, case: Case, request: MicRequest) -> None:
    """A connection has one MIC, so every point that holds it follows."""
    reason, mic_kva = require_reason(request.reason, "changing the MIC"), check_mic(request.mic_kva)
    on = _start(site_cases, request)
    require_mic_is_free(site_cases, case, on)
    eve, record = on - timedelta(1), site_cases.facts(case)
    held, held_fact = mic_held(site_cases, case, eve), record.on(Kind.MIC, eve)
    if not mic_held(site_cases, case, on):
        raise Refusal(f"{case.mpan} has no MIC to change on {day(on)}. Gaining one is ground (c) for a change of band.")
    if not (held and held_fact):
        raise Refusal(f"Its MIC only starts on {day(on)}, so a change starts on the first of a later month.")
    if mic_kva == mic_held(site_cases, case, on):
        raise Refusal(f"That is how {case.mpan} stands already, so there is nothing to record.")
    cases = [each for each in site_cases.cases if share_of_mic(site_cases, each, on)]
    waived = ""
    if mic_kva > held:
        waiting.require_planning(site_cases, mic_kva, asked_instead_of=held)
    elif mic_kva < held and on < (free_on := _reducible_from(site_cases, cases, on)):
        if not request.waive_wait:
            raise Refusal(
                f"A MIC is not reduced for twelve months after it is set or changed (paras 149 and 150). "
                f"Start it on {day(free_on)} or later, or waive the wait, which is an exception."
            )
        waived = f" The wait until {day(free_on)} is waived."

    banded_by = banding_mic(record, held_fact, eve, site_cases.rule_parameters)
    moves_band = request.change_of_use and is_significant(banded_by, mic_kva, site_cases.policy.significant_change)
    values: Values = {Kind.MIC: (as_value(mic_kva), on)} | ({} if moves_band else {Kind.KEEPS_BAND: (None, on)})
    banding = (
        "It is a significant change of use (Schedule 32 para 6.1(b))"
        if moves_band
        else "It is no ground for a new band"
    )
    for each in cases:
        site_cases.add_facts(each, FactSource.STAFF, values, dated=True, reason=reason, ground=Ground.USE * moves_band)
        tariff = step_on(site_cases.timeline(each), on).terms.tariff
        text = f"As asked on {day(request.requested_on)}, the MIC is {number(mic_kva)} kVA from {day(on)}.{waived}"
        site_cases.record(each, "change_mic", f"{text} {banding}. {tariff or 'No tariff'} applies. Reason: {reason}")
    waiting.agreement_follows(site_cases, case, mic_kva)
    site_cases.site_has_changed()


def require_mic_is_free(site_cases: SiteCases, case: Case, on: date) -> None:
    """Nothing else may be about to set it."""
    for each in site_cases.in_state(*MIGRATED):
        returning = each.mic_in_effect and each.effective_from and each.effective_from > site_cases.today
        if each.state not in CONCLUDED or returning or each.on_hold:
            raise Refusal(f"Until the assessment of {each.mpan} has run its course, that is what sets the site's MIC.")
    if later := [fact for fact in reallocations_ahead(site_cases, case) if fact.on > on]:
        raise Refusal(f"Its MIC is to change on {day(later[0].on)}. A supervisor must take that back first.")


def _start(site_cases: SiteCases, request: MicRequest) -> date:
    if request.requested_on > site_cases.today:
        raise Refusal("The day of the request cannot be a day to come.")
    earliest = earliest_start(request.requested_on, site_cases.today)
    on = request.starts_on or earliest
    if on < earliest or on.day != 1:
        raise Refusal(
            "A change of MIC is never backdated (para 150), and starts on the first of a month after the request. "
            f"The earliest is {day(earliest)}."
        )
    return on


def _reducible_from(site_cases: SiteCases, cases: list[Case], on: date) -> date:
    starts = [start.on for case in cases for start in mic_starts(site_cases.timeline(case), before=on)]
    return reducible_from(max(starts)) if starts else date.min
