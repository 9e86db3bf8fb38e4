"""Taking a case out of Part 4, and a supervisor's power to bring one back."""

from datetime import date

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.models import Role
from transition.models import Case, Flag
from transition.rules import periods
from transition.rules.facts import Fact, FactRecord, FactSource, Kind
from transition.rules.scope import Point, why_not_covered
from transition.rules.states import DECIDED, State
from transition.workflow.derived import reconcile
from transition.workflow.effects.changes import change
from transition.workflow.guards import require_possible, require_reason
from transition.workflow.locking import open_case
from transition.workflow.site_cases import SiteCases


@change("Withdraw the case")
def withdraw_case(mpan: str, actor: Actor, reason: str) -> None:
    with open_case(mpan, actor) as (site_cases, case):
        withdraw(site_cases, case, require_reason(reason, "withdrawing it"), site_cases.today)


def withdraw(site_cases: SiteCases, case: Case, because: str, on: date) -> None:
    require_possible(case, Case.withdraw)
    site_cases.add_facts(case, FactSource.STAFF, {Kind.WITHDRAWAL: (because, on)})
    reconcile.reconcile_site(site_cases)


@change("Reopen the case")
def reopen(mpan: str, actor: Actor, reason: str) -> None:
    """A site has one decision, so all of its decided cases reopen together. Their facts then take their course."""
    with open_case(mpan, actor, Role.SUPERVISOR) as (site_cases, case):
        reason = require_reason(reason, "reopening it")
        text = f"Reopened. Reason: {reason}"
        if case.state == State.WITHDRAWN:
            if ground := why_not_covered(case.point):
                raise Refusal(f"Part 4 does not cover {mpan}, as {ground}. Correct the register first.")
            site_cases.take_back(
                case, _mistaken(case, site_cases.facts(case), site_cases.today), FactSource.STAFF, reason
            )
            reconcile.reinstate(site_cases, case, text)
            return
        require_possible(case, Case.reopen)
        for each in site_cases.in_state(*DECIDED):
            site_cases.move(each, text, Case.reopen)
            site_cases.clear_flags([each], *set(Flag.Kind) - set(Flag.OF_THE_FEED))


def _mistaken(case: Case, record: FactRecord, today: date) -> list[Fact]:
    """What it was withdrawn for, and nothing else that has been said since."""
    if record.of(Kind.WITHDRAWAL):
        return list(record.of(Kind.WITHDRAWAL))
    if not case.withdrawn_because.startswith(reconcile.NOT_COVERED):
        since = periods.present(record).disconnected_on or date.max
        return [fact for fact in record.of(Kind.DISCONNECTION) if fact.on >= since]
    # Where the register gave no date for its change, the earlier value is taken to have been wrong (choice).
    corrections = [now for name in Point.__annotations__ if (now := record.on(Kind(name), today)) and not now.dated]
    earlier = [fact for now in corrections for fact in record.of(now.kind) if fact.rank < now.rank]
    return [fact for fact in earlier if why_not_covered(record.attributes(fact.on)) or fact.on == today]
