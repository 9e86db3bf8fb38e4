"""The order in which a changed site's derived data is brought up to date, just before it is saved."""

from transition.letters import letter_queue, resending
from transition.models.listing import update_listing
from transition.rules.states import FINAL, MIGRATED
from transition.workflow.derived import (
    concerns,
    decisions,
    feed_checks,
    figures,
    first_year,
    reconcile,
    timelines,
    waiting,
)
from transition.workflow.site_cases import SiteCases
from transition.workflow.unit_of_work import UnitOfWork


def update_derived(work: UnitOfWork, refresh: bool) -> None:
    for site_cases in work.sites:
        _update_site(site_cases, refresh)
    work.deletions += timelines.replaced_rows(work)


def _update_site(site_cases: SiteCases, refresh: bool) -> None:
    """Facts move the cases, the cases' moves become decisions, and both give the timelines."""
    if not site_cases.has_changed and site_cases.work.has_edits(site_cases.site, site_cases.cases):
        site_cases.rework = True
    if site_cases.has_changed:
        reconcile.reconcile_site(site_cases)
        resending.replace_misaddressed(site_cases)
        decisions.freeze(site_cases)
    if refresh and any(case.figures_on is None for case in site_cases.in_state(*MIGRATED)):
        figures.refresh(site_cases)
    if site_cases.has_changed:
        for case in site_cases.cases:
            timelines.store(site_cases, case)
            timelines.propose(site_cases, case)
            concerns.show(site_cases, case)
            feed_checks.check_registration(site_cases, case)
            update_listing(case, site_cases.cases, site_cases.policy)
            case.closed_on = (case.closed_on or site_cases.today) if case.state in FINAL else None
        first_year.follow(site_cases)
        waiting.ask_planning(site_cases)
        letter_queue.finish(site_cases)
    if site_cases.has_changed or site_cases.row_digests is not None:
        for case in site_cases.cases:
            case.row_digest = (site_cases.row_digests or {}).get(case.mpan)
    for mpan in site_cases.recorded:
        site_cases.case(mpan).version += 1
