"""Taking a case out of Part 4, and a supervisor's power to bring one back."""

from datetime import date

from customers.actors import Actor
from customers.errors import Refusal
from customers.models import Role
from transition.models import Case, Flag
from transition.rules.scope import why_not_covered
from transition.rules.states import DECIDED, State
from transition.workflow import migration, tariffs
from transition.workflow.door import open_case
from transition.workflow.dossier import Dossier, require_possible, require_reason


def withdraw_case(mpan: str, actor: Actor, reason: str) -> None:
    with open_case(mpan, actor) as (dossier, case):
        withdraw(dossier, case, require_reason(reason, "withdrawing it"), dossier.today)


def withdraw(dossier: Dossier, case: Case, because: str, on: date) -> None:
    dossier.move(case, f"Withdrawn. {because}", Case.withdraw, because)
    tariffs.end(dossier, case, on, "It was withdrawn from Part 4.")
    dossier.clear_flags([case], *Flag.Kind)
    dossier.site_has_changed()


def reopen(mpan: str, actor: Actor, reason: str) -> None:
    """A site has one decision, so all of its decided cases reopen together."""
    with open_case(mpan, actor, Role.SUPERVISOR) as (dossier, case):
        text = f"Reopened. Reason: {require_reason(reason, 'reopening it')}"
        if case.state == State.WITHDRAWN:
            _reinstate(dossier, case, text)
            return
        require_possible(case, Case.reopen)
        for each in dossier.in_state(*DECIDED):
            dossier.move(each, text, Case.reopen)
            dossier.clear_flags([each], *Flag.Kind)
            migration.apply_clock(dossier, each)
            # A reversal that was only recorded, as the case was final, now takes its course.
            if each.reversed_on and each.migrated_on and each.reversed_on > each.migrated_on:
                migration.reverse(dossier, each, each.reversed_on)


def _reinstate(dossier: Dossier, case: Case, text: str) -> None:
    if ground := why_not_covered(case.point):
        raise Refusal(f"Part 4 does not cover {case.mpan}, as {ground}. Correct the register first.")
    dates = dossier.policy.dates(case.migrated_on) if case.migrated_on else None
    dossier.move(case, text, Case.reinstate, dates, dossier.today)
    dossier.clear_flags([case], Flag.Kind.NOW_COVERED)
    dossier.site_has_changed()
    if dates:
        tariffs.protect(dossier, case)
