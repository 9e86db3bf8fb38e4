"""Staff's word on a migration, its reversal or its correction."""

from datetime import date

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.common.words import day
from customers.models import Role
from transition.models import Case
from transition.models.machine import sources_of
from transition.rules import periods
from transition.rules.facts import FactSource, Kind
from transition.rules.states import CONCLUDED, DECIDED, State
from transition.workflow.derived.reconcile import reconcile_site
from transition.workflow.effects.changes import change
from transition.workflow.guards import require_possible, require_reason
from transition.workflow.locking import open_case
from transition.workflow.site_cases import SiteCases


@change("Record the migration")
def record_migration(mpan: str, actor: Actor, on: date) -> None:
    with open_case(mpan, actor) as (site_cases, case):
        require_possible(case, Case.migrate)
        _require_possible_date(site_cases, case, on)
        migrate(site_cases, case, on)


@change("Record a reverse migration")
def record_reversal(mpan: str, actor: Actor, on: date) -> None:
    with open_case(mpan, actor) as (site_cases, case):
        if case.state not in sources_of(Case.note_reversal):
            require_possible(case, Case.reverse)
        if on > site_cases.today or (case.migrated_on and on < case.migrated_on):
            raise Refusal("A reverse migration is dated from the day of the migration up to today.")
        reverse(site_cases, case, on)


@change("Correct the migration date")
def correct_migration(mpan: str, actor: Actor, on: date, reason: str) -> None:
    with open_case(mpan, actor, Role.SUPERVISOR) as (site_cases, case):
        if case.state not in sources_of(Case.correct_date):
            advice = "Reopen it first." if case.state in DECIDED else "It has no migration to correct."
            raise Refusal(f"{mpan} is in the state '{State(case.state).label}'. {advice}")
        _require_possible_date(site_cases, case, on)
        redate(site_cases, case, on, require_reason(reason, "correcting the date"))


def migrate(site_cases: SiteCases, case: Case, on: date) -> None:
    _state_migration(site_cases, case, on, "")


def redate(site_cases: SiteCases, case: Case, on: date, why: str) -> None:
    if on != case.migrated_on:
        site_cases.record(case, "fact", f"The migration date is given as {day(on)}. Reason: {why}")
        _state_migration(site_cases, case, on, why)


def reverse(site_cases: SiteCases, case: Case, on: date) -> None:
    corrected = periods.corrected(site_cases.facts(case))
    site_cases.add_facts(case, FactSource.STAFF, {Kind.REVERSAL: (None, on)})
    record = site_cases.facts(case)
    if periods.present(record).migrated_on == on:
        # It would be read as migrating again on the day of its reversal.
        undone = [*corrected, *(fact for fact in record.of(Kind.MIGRATION) if fact.on == on)]
        site_cases.take_back(case, undone, FactSource.STAFF, "It was reversed on the day that it migrated.")
    if case.state in CONCLUDED:
        site_cases.record(case, "reverse_noted", f"The migration was reversed on {day(on)}.")
    reconcile_site(site_cases)


def _state_migration(site_cases: SiteCases, case: Case, on: date, reason: str) -> None:
    """This date is meant to stand, so any reversal or migration that would come after it is taken back."""
    site_cases.add_facts(case, FactSource.STAFF, {Kind.MIGRATION: (None, on)}, reason=reason)
    for kind in (Kind.REVERSAL, Kind.MIGRATION):
        record = site_cases.facts(case)
        if periods.present(record).migrated_on != on:
            later = [fact for fact in record.of(kind) if fact.on > on or (fact.on == on and kind is Kind.REVERSAL)]
            site_cases.take_back(case, later, FactSource.STAFF, reason or f"It migrated on {day(on)}.")
    reconcile_site(site_cases)


def _require_possible_date(site_cases: SiteCases, case: Case, on: date) -> None:
    if on > site_cases.today:
        raise Refusal(f"{day(on)} is in the future, so it is a planned date and not a migration.")
    is_supervisor = site_cases.work.actor.holds(Role.SUPERVISOR, case.distributor_id)
    if case.reversed_on and on < case.reversed_on and not is_supervisor:
        raise Refusal(
            f"{day(on)} is before the reverse migration of {day(case.reversed_on)}. "
            "If that was a mistake, a supervisor can record this date."
        )
