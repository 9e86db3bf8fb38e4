"""Items 11 to 14: clocks, alerts and suppliers' breaches."""

from collections.abc import Iterator

from transition.models import Case
from transition.models.listing import is_held_up
from transition.rules import periods
from transition.rules.states import DECIDED, UNASSESSED
from transition.rules.supplier_part import supplier_part
from transition.workflow.derived import concerns
from transition.workflow.derived.reconcile import why_withdrawn
from transition.workflow.site_cases import SiteCases
from transition.workflow.verification.failures import Failure


def check(site_cases: SiteCases) -> Iterator[Failure]:
    """A case that waits for the sweep may be behind."""
    for case in (case for case in site_cases.cases if case.changes_on > site_cases.today):
        flags, wanted = site_cases.work.flags[case.mpan], concerns.of(site_cases, case)
        if not (wanted or _is_on_its_clock(site_cases, case)):
            yield Failure(case.mpan, 11, "It is covered and has migrated, but is not on the clock that this gives.")
        for cause, (_, text) in wanted.items():
            if all(flag.cause != f"{concerns.FACTS}:{cause}" for flag in flags):
                yield Failure(case.mpan, 12, f"No alert says this: {text}")
        if is_held_up(case, site_cases.cases, site_cases.policy) and not case.held_up:
            yield Failure(case.mpan, 13, "Waiting for the rest of its site would miss its deadline, with no alert.")
        _, answerable, breaches = supplier_part(site_cases.facts(case))
        if (case.answerable, case.breaches) != (answerable, breaches):
            yield Failure(
                case.mpan, 14, "Its breaches, or the supplier that they are held against, are not its facts'."
            )


def _is_on_its_clock(site_cases: SiteCases, case: Case) -> bool:
    on = periods.present(site_cases.facts(case)).migrated_on
    if on is None or case.state in DECIDED:
        return True
    dates = site_cases.policy.dates(on)
    wanted = on, dates.protected_until, dates.assessment_due
    is_dated = case.state in UNASSESSED and (case.migrated_on, case.protected_until, case.assessment_due) == wanted
    return is_dated or bool(why_withdrawn(site_cases, case))
