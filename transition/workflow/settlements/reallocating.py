"""An officer's record of a change that reallocates a site's band (Schedule 32 para 6.1)."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.common.words import day, number
from customers.terms import Voltage
from transition.models import Case
from transition.models.machine import sources_of
from transition.rules.facts import FactSource, Kind, Values
from transition.rules.register_changes import as_value
from transition.rules.states import MIGRATED
from transition.rules.steps import charged, step_on
from transition.rules.tariffs import Ground
from transition.workflow.assessments.outcomes import check_mic
from transition.workflow.derived import consumption, waiting
from transition.workflow.derived.decisions import mic_held, share_of_mic
from transition.workflow.effects import changes
from transition.workflow.guards import require_reason
from transition.workflow.locking import open_case
from transition.workflow.settlements.changing_mic import MicRequest, require_mic_is_free, take_request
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
    #: The day of the certificate that it is not a Final Demand Site.
    certified_on: date | None = None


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
        _check_certificate(change, site_cases.today)
        moves_mic = change.ground == Ground.GAINS_MIC
        if change.mic_kva is not None and not moves_mic:
            # Whatever ground is named, a running MIC changes only by its own rules.
            asked_on, of_use = min(site_cases.today, change.on - timedelta(1)), change.ground == Ground.USE
            take_request(site_cases, case, MicRequest(change.mic_kva, asked_on, reason, change.on, of_use))
            if change.final_demand is None:
                return
        whole_site = moves_mic or change.voltage is not None or change.final_demand is not None
        cases = site_cases.in_state(*MIGRATED) if whole_site else [case]
        if moves_mic:
            _check_mic(site_cases, case, change)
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


def _check_mic(site_cases: SiteCases, case: Case, change: Reallocation) -> None:
    require_mic_is_free(site_cases, case, change.on)
    has_mic = mic_held(site_cases, case, change.on) is not None
    if has_mic == (change.mic_kva is not None):
        advice = "has a MIC already; use Change the MIC" if has_mic else "has no MIC, so give its new one"
        raise Refusal(f"{case.mpan} {advice}.")
    if change.mic_kva is not None:
        waiting.require_planning(site_cases, check_mic(change.mic_kva))
    elif change.on < site_cases.today:
        raise Refusal("Giving up a MIC is never backdated (para 150), so give today's date or a later one.")


def _check_certificate(change: Reallocation, today: date) -> None:
    """A No Residual tariff starts no earlier than its certificate (choice)."""
    if change.certified_on and change.final_demand is not False:
        raise Refusal("A certificate is only for a site that stops being a Final Demand Site.")
    if change.certified_on and change.certified_on > min(change.on, today):
        raise Refusal("The certificate must have arrived by today, and by the date of the change.")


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
    dated: Values = {kind: (value, change.on) for kind, value in values.items()}
    if change.certified_on and Kind.FINAL_DEMAND in values:
        dated[Kind.CERTIFICATE] = None, change.certified_on
    return dated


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
