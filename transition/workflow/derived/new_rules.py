"""Working a site out again after an upgrade has changed the rules.

Forecasts and dates follow at once. Where a decision or a bill would differ, the case gets the alert `rules_changed`.
Until a supervisor accepts the new rules for it, its decision stands, and neither billing nor the customer is told.
"""

from customers.common.words import day
from transition.models import Case, Flag
from transition.rules import version
from transition.rules.states import DECIDED, SETTLING, UNASSESSED
from transition.rules.steps import first_difference, step_on
from transition.workflow.derived import figures
from transition.workflow.derived.backfill import described
from transition.workflow.derived.reconcile import reconcile_site, why_withdrawn
from transition.workflow.site_cases import SiteCases
from transition.workflow.unit_of_work import UnitOfWork

FAMILY = "rules"


def apply(work: UnitOfWork) -> bool:
    """Whether any of the sites was last worked out under other rules."""
    behind = [each for each in work.sites if any(case.rules_version < version.RULES_VERSION for case in each.cases)]
    for site_cases in behind:
        _apply(site_cases)
    return bool(behind)


def _apply(site_cases: SiteCases) -> None:
    site_cases.rework = True
    # Decisions are checked first, as their alert is what stops `reconcile_site` from undoing them.
    advice = figures.advice_on_decisions(site_cases)
    for case in site_cases.in_state(*DECIDED):
        if case.state in SETTLING and (because := why_withdrawn(site_cases, case)):
            _hold(site_cases, case, "scope", f"it would be withdrawn. {because}")
        if case.mpan in advice:
            _hold(site_cases, case, "decision", f"the recommendation would be {advice[case.mpan]}")
    reconcile_site(site_cases)
    if site_cases.in_state(*UNASSESSED):
        figures.refresh(site_cases)
    for case in site_cases.cases:
        case.rules_version = version.RULES_VERSION
        timelines = site_cases.work.stored_steps[case.mpan], site_cases.timeline(case)
        if first := first_difference(*timelines):
            was, now = (described(step_on(steps, first).terms, with_id=False) for steps in timelines)
            _hold(site_cases, case, "bill", f"from {day(first)} it would have {now}, in place of {was}.")


def _hold(site_cases: SiteCases, case: Case, what: str, effect: str) -> None:
    text = f"The rules have changed with an upgrade. Under the new ones {effect}"
    if site_cases.flag(case, Flag.Kind.RULES_CHANGED, text, f"{FAMILY}:{version.RULES_VERSION}:{what}"):
        site_cases.record(case, "rules_changed", text)
