"""An officer's record of a change that reallocates a site's band (Schedule 32 para 6.1)."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.common.words import day, number
from customers.terms import Voltage
from transition.models import Case
from transition.models.machine import sources_of
from transition.rules.facts import FactSource, Kind, Values
from transition.rules.register_changes import as_value
from transition.rules.states import CONCLUDED, MIGRATED
from transition.rules.steps import charged, step_on
from transition.rules.tariffs import Ground
from transition.workflow.assessments.outcomes import check_mic
from transition.workflow.derived import consumption
from transition.workflow.derived.decisions import mic_held, reallocations_ahead, share_of_mic
from transition.workflow.effects import changes
from transition.workflow.guards import require_reason
from transition.workflow.locking import open_case
from transition.workflow.site_cases import SiteCases


@dataclass(frozen=True)
class Reallocation:
    """What is left out stays as it is, but on ground (c) a site given no MIC gives up its own."""

    ground: Ground
    on: date
    reason: str
    voltage: Voltage | None = None
    mic_kva: Decimal | None = None
    annual_kwh: int | None = None
    final_demand: bool | None = None


_FACTS = {"voltage": "voltage", "mic_kva": "MIC", "annual_kwh": "consumption", "final_demand": "final demand status"}
_TAKES = {
    Ground.VOLTAGE: ("voltage",),
    Ground.USE: ("mic_kva", "annual_kwh", "final_demand"),
    Ground.GAINS_MIC: ("mic_kva", "annual_kwh"),
    Ground.NEW_MIC: ("mic_kva",),
}


@changes.change("Record a change of band")
def reallocate(mpan: str, actor: Actor, change: Reallocation) -> None:
    """Voltage, MIC and final demand are the connection's, so its points move together. Consumption is the point's."""
    with open_case(mpan, actor) as (site_cases, case):
        reason = require_reason(change.reason, "reallocating it")
        if case.state not in sources_of(Case.reallocate):
            raise Refusal(f"{mpan} has no tariff under Part 4 to change.")
        mic_kva = mic_held(site_cases, case, change.on)
        _check_facts(case, change, mic_kva)
        moves_mic = change.mic_kva is not None or change.ground == Ground.GAINS_MIC
        whole_site = moves_mic or change.voltage is not None or change.final_demand is not None
        cases = site_cases.in_state(*MIGRATED) if whole_site else [case]
        if change.ground == Ground.NEW_MIC and change.on < site_cases.today:
            raise Refusal("A MIC changed under Part 4 is never backdated, so give today's date or a later one.")
        if moves_mic:
            _check_mic(site_cases, case, cases, change)
        _check_date(site_cases, cases, change)
        if moves_mic:
            cases += [
                each for each in site_cases.cases if each not in cases and share_of_mic(site_cases, each, change.on)
            ]
        changes = {each: _new_values(site_cases, each, change, moves_mic, is_named=each is case) for each in cases}
        if not any(changes.values()):
            raise Refusal(f"That is how {mpan} stands already, so there is nothing to record.")
        for each, new_values in changes.items():
            if new_values:
                site_cases.add_facts(
                    each, FactSource.STAFF, new_values, dated=True, reason=reason, ground=change.ground
                )
                site_cases.record(each, "reallocate", _described(site_cases, each, change, reason))
        site_cases.site_has_changed()


def _check_facts(case: Case, change: Reallocation, mic_kva: Decimal | None) -> None:
    given = [name for name in _FACTS if getattr(change, name) is not None]
    takes, ground = _TAKES[change.ground], f"Ground ({change.ground}) is {change.ground.meaning}"
    if extra := [name for name in given if name not in takes]:
        raise Refusal(f"{ground}, so it does not change the {_FACTS[extra[0]]}. Record that on its own ground.")
    if not given and change.ground != Ground.GAINS_MIC:
        raise Refusal(f"{ground}, so give the new {' or '.join(_FACTS[name] for name in takes)}.")
    if change.voltage == Voltage.EHV:
        raise Refusal("Part 4 does not cover a site at EHV. Correct the register, or withdraw the case.")
    keeps_mic = change.mic_kva is not None or (mic_kva is not None and change.ground != Ground.GAINS_MIC)
    if change.annual_kwh is not None and (keeps_mic or case.point.domestic or case.point.related):
        raise Refusal(f"{case.mpan} would not be banded by consumption, so a new figure for it changes nothing.")


def _check_mic(site_cases: SiteCases, case: Case, cases: list[Case], change: Reallocation) -> None:
    for each in cases:
        returning = each.mic_in_effect and each.effective_from and each.effective_from > site_cases.today
        if each.state not in CONCLUDED or returning or each.on_hold:
            raise Refusal(f"Until the assessment of {each.mpan} has run its course, that is what sets the site's MIC.")
    if later := [fact for fact in reallocations_ahead(site_cases, case) if fact.on > change.on]:
        raise Refusal(f"Its MIC is to change on {day(later[0].on)}. A supervisor must take that back first.")
    if change.mic_kva is not None:
        check_mic(change.mic_kva)
    has_mic = mic_held(site_cases, case, change.on) is not None
    if change.ground != Ground.GAINS_MIC and not has_mic:
        raise Refusal(f"{case.mpan} has no MIC to change. Gaining one is ground (c).")
    if change.ground == Ground.GAINS_MIC and has_mic == (change.mic_kva is not None):
        advice = "has a MIC already; changing it is ground (b) or (d)" if has_mic else "has no MIC, so give its new one"
        raise Refusal(f"{case.mpan} {advice}.")


def _check_date(site_cases: SiteCases, cases: list[Case], change: Reallocation) -> None:
    for case in cases:
        last = step_on(charged(site_cases.timeline(case)), site_cases.today)
        if change.on < last.on:
            raise Refusal(f"The tariff of {case.mpan} last changed on {day(last.on)}. Give that day or later.")
        if change.mic_kva and case.migrated_on and site_cases.rule_parameters.is_protected(case.migrated_on, change.on):
            raise Refusal(f"{case.mpan} was still protected on {day(change.on)}, so it had no MIC.")


def _new_values(site_cases: SiteCases, case: Case, change: Reallocation, moves_mic: bool, is_named: bool) -> Values:
    record, values = site_cases.facts(case), dict[Kind, object]()
    point, forecast = record.attributes(change.on), record.on(Kind.FORECAST_KWH, change.on)
    if change.voltage not in (None, point.voltage):
        values[Kind.VOLTAGE] = change.voltage
    if change.final_demand not in (None, point.final_demand):
        values[Kind.FINAL_DEMAND] = change.final_demand
    if is_named and change.annual_kwh not in (None, forecast and forecast.value):
        values[Kind.FORECAST_KWH] = change.annual_kwh
    share = share_of_mic(site_cases, case, change.on)
    if moves_mic and (change.mic_kva != mic_held(site_cases, case, change.on) or (share and not change.mic_kva)):
        values[Kind.MIC] = as_value(change.mic_kva)
        consumption.estimate_consumption(site_cases, case)
        if change.mic_kva is None and case.annual_kwh is not None:
            values[Kind.ASSESSED_KWH] = case.annual_kwh
    return {kind: (value, change.on) for kind, value in values.items()}


def _described(site_cases: SiteCases, case: Case, change: Reallocation, reason: str) -> str:
    terms = step_on(site_cases.timeline(case), change.on).terms
    sentences = [
        f"An officer recorded {change.ground.meaning}.",
        f"The voltage is {change.voltage}." if change.voltage else "",
        f"The MIC is {number(terms.mic_kva)} kVA." if terms.mic_kva else "",
        f"{terms.tariff or 'It'} applies from {day(change.on)} (Schedule 32 para 6.1({change.ground})).",
        f"Reason: {reason}",
    ]
    return " ".join(filter(None, sentences))
