"""The sentences in a letter that puts right what a customer was told."""

from datetime import date
from decimal import Decimal

from customers.common.words import day, number
from transition.letters import notified_terms
from transition.letters.kinds import LetterKind
from transition.models import Case
from transition.rules import periods
from transition.rules.expectations import last_reallocation
from transition.rules.facts import Kind
from transition.rules.states import SETTLING, State
from transition.rules.steps import Step, charged, step_on
from transition.rules.tariff_timeline import is_ordinary_change
from transition.rules.tariffs import Ground
from transition.workflow.site_cases import SiteCases

_NOW = "Our records now show that"
_CHANGES = {
    Ground.VOLTAGE: "a change to the voltage at which your site is connected",
    Ground.USE: "a change in how your site is used or connected",
    Ground.GAINS_MIC: "that your site is taking on an agreed capacity, or giving one up",
    Ground.NEW_MIC: "a change to your site's agreed capacity",
}


def words(site_cases: SiteCases, kind: str, case: Case) -> dict[str, str]:
    moved, now = last_reallocation(site_cases.facts(case)), notified_terms.expected_terms(site_cases, case)
    if kind == LetterKind.REALLOCATED and moved:
        cause, since = f"We have recorded {_CHANGES[Ground(moved.ground)]}.", moved.on
    else:
        cause, since = _cause(site_cases, case), date.fromisoformat(now.on) if now.on else site_cases.today
    steps = charged(site_cases.timeline(case))
    since = min(since, site_cases.today) if step_on(steps, site_cases.today).terms.mic_kva else since
    ahead = [step_on(steps, since), *(step for step in steps if step.on > since)]
    terms = [_sentence(step) for step in ahead if step.on > date.min]
    if case.state in SETTLING and not now.on:
        outcome = f"a capacity of {number(case.mic_kva)} kVA" if case.mic_kva else "no charge for capacity"
        terms.append(f"Our other letter, about {outcome}, still stands.")
    rest = notified_terms.rest_with_a_mic(site_cases, case)
    if kind == LetterKind.PARTLY:
        terms = []
    else:
        rest = [other for other in rest if other.state in SETTLING and case.state not in SETTLING]
    return {"cause": cause, "terms": "\n".join([*terms, *(_still_stands(site_cases, other) for other in rest)])}


def _still_stands(site_cases: SiteCases, case: Case) -> str:
    """So that a letter about one point is never taken to withdraw what was said of another."""
    mic = f"a capacity of {number(Decimal(notified_terms.expected_terms(site_cases, case).mic))} kVA"
    opening = f"For supply number {case.mpan}"
    if case.state == State.AWAITING_CUSTOMER and case.reply_by:
        return f"{opening}, we still propose {mic}. With no reply by {day(case.reply_by)}, we set it at that figure."
    if case.state == State.DISPUTED:
        return f"{opening}, we are still looking into your reply about {mic}."
    if case.state == State.ASSESSED:
        return f"{opening}, our separate letter about {mic} stands."
    return f"{opening}, {mic} still stands."


def _sentence(step: Step) -> str:
    if not step.terms.tariff:
        return f"From {day(step.on)}: these rules do not apply to it."
    mic = f"a capacity of {number(step.terms.mic_kva)} kVA" if step.terms.mic_kva else "no charge for capacity"
    return f'From {day(step.on)}: the tariff "{step.terms.tariff}", with {mic}.'


def _cause(site_cases: SiteCases, case: Case) -> str:
    now, held, expected_terms = (
        periods.present(site_cases.facts(case)),
        notified_terms.held(case),
        notified_terms.expected_terms(site_cases, case),
    )
    if any(notified.reallocation != expected_terms.reallocation for notified in held):
        return "A change that we wrote to you about has been taken back."
    if expected_terms.mic and not any(notified.mic for notified in held):
        return f"{_NOW} your site has a Maximum Import Capacity, which stays with it when its occupier changes."
    record = site_cases.facts(case)
    if expected_terms.mic and (last := record.on(Kind.MIC, date.max)) and is_ordinary_change(record, last):
        return "We have changed your site's capacity, as you asked. That alone does not change its charging band."
    if expected_terms.mic and (case.state in SETTLING or case.state == State.SITE_SPECIFIC):
        return "The capacity that we wrote to you about, or the day on which it starts, has changed."
    if now.disconnected_on:
        return f"{_NOW} this supply was disconnected on {day(now.disconnected_on)}."
    if not now.migrated_on:
        return f"{_NOW} this supply is not settled every half hour, so the check does not apply."
    if not (steps := site_cases.timeline(case)) or not steps[-1].terms.tariff:
        return f"{_NOW} the rules under which we wrote to you do not apply to this supply."
    if site_cases.rule_parameters.is_protected(now.migrated_on, site_cases.today):
        dates = site_cases.policy.dates(now.migrated_on)
        until = "a date that the industry has yet to confirm" if dates.provisional else day(dates.protected_until)
        return (
            f"{_NOW} your site is protected from capacity charges until {until}. "
            "After that we will check your demand, and write to you again."
        )
    if case.state == State.ASSESSMENT_DUE:
        return "We are looking at your site again, and will write to you with the result."
    return "Our records of your site have changed since we last wrote."
