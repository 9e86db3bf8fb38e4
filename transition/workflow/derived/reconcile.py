"""The one step that compares a site's cases with their facts, and makes the moves that those call for.

It never undoes a person's decision. Where the facts would, the case is held, and `concerns` says so.
"""

from datetime import date

from customers.common.words import day, series
from transition.models import Case, Flag
from transition.rules import periods
from transition.rules.breaches import Breach
from transition.rules.facts import Kind
from transition.rules.scope import early_migration_note, why_not_covered
from transition.rules.states import DECIDED, OPEN, UNASSESSED, UNMIGRATED, State
from transition.workflow.derived import consumption, cover, present_values
from transition.workflow.site_cases import SiteCases

#: How the reason for withdrawing a case begins, where its scope is the reason.
NOT_COVERED = "Not covered, as "


def reconcile_site(site_cases: SiteCases) -> None:
    for case in site_cases.cases:
        cover.follow_evidence(site_cases, case)
    present_values.follow(site_cases)
    for case in site_cases.cases:
        now = periods.present(site_cases.facts(case))
        if case.state == State.WITHDRAWN:
            _stay_withdrawn(site_cases, case, now)
        awaits_new_rules = case.state in DECIDED and site_cases.has_flag(case, Flag.Kind.RULES_CHANGED)
        if case.state in OPEN and not awaits_new_rules:
            _follow(site_cases, case, now)
        decided_on = case.assessed_on if case.state in DECIDED else None
        case.on_hold = bool(
            decided_on and now.migrated_on and site_cases.rule_parameters.is_protected(now.migrated_on, decided_on)
        )


def why_withdrawn(site_cases: SiteCases, case: Case) -> str | None:
    """What keeps a point out of Part 4 today, if anything does."""
    record = site_cases.facts(case)
    if withdrawal := record.on(Kind.WITHDRAWAL, site_cases.today):
        return str(withdrawal.value)
    if ground := why_not_covered(record.attributes(site_cases.today)):
        return f"{NOT_COVERED}{ground}."
    on = periods.present(record).disconnected_on
    return f"Disconnected on {day(on)}." if on else None


def reinstate(site_cases: SiteCases, case: Case, text: str) -> None:
    case.migrated_on = on = periods.present(site_cases.facts(case)).migrated_on
    present_values.follow_supplier(site_cases, case)
    site_cases.move(case, text, Case.reinstate, site_cases.policy.dates(on) if on else None, site_cases.today)
    site_cases.site_has_changed()
    if on:
        consumption.estimate_band(site_cases, case, on)


def apply_clock(site_cases: SiteCases, case: Case) -> None:
    """Date a case that is not yet assessed by its distributor's clock."""
    assert case.migrated_on is not None
    case.set_dates(site_cases.policy.dates(case.migrated_on))
    if case.state == State.ASSESSMENT_DUE and not case.protection_has_ended(site_cases.today):
        site_cases.move(case, "Its twelve months have not ended after all.", Case.restore_protection)


def fall_due(site_cases: SiteCases) -> int:
    ended = [case for case in site_cases.in_state(State.PROTECTED) if case.protection_has_ended(site_cases.today)]
    for case in ended:
        assert case.protected_until and case.assessment_due
        text = (
            f"The twelve months ended on {day(case.protected_until)}. "
            f"Assess it by {day(case.assessment_due)} (para 182)."
        )
        site_cases.move(case, text, Case.fall_due, site_cases.today)
    return len(ended)


def _stay_withdrawn(site_cases: SiteCases, case: Case, now: periods.Phase) -> None:
    """A point that was not covered waits for a supervisor. One that is connected again does not."""
    if _has_ended(site_cases, case, now):
        case.forget_migration()
    if case.withdrawn_because.startswith(NOT_COVERED) or why_withdrawn(site_cases, case):
        case.migrated_on = now.migrated_on
    else:
        reinstate(site_cases, case, "It is connected again, so it comes back into Part 4.")


def _follow(site_cases: SiteCases, case: Case, now: periods.Phase) -> None:
    if _has_ended(site_cases, case, now):
        ended = periods.ends_between(site_cases.facts(case), case.migrated_on or now.since, now.since)
        text = f"The migration was reversed on {day(ended[0].on)}." if ended else "The migration was taken back."
        if ended and ended[0].kind is Kind.DISCONNECTION:
            text = f"It was disconnected on {day(ended[0].on)}."
        site_cases.move(case, f"{text} The next migration starts a new clock.", Case.reverse)
        site_cases.site_has_changed()
    if because := why_withdrawn(site_cases, case):
        site_cases.move(case, f"Withdrawn. {because}", Case.withdraw, because)
        case.migrated_on = now.migrated_on
        site_cases.clear_flags([case], *set(Flag.Kind) - set(Flag.OF_THE_FEED))
        site_cases.site_has_changed()
        if now.migrated_on and site_cases.timeline(case):
            consumption.estimate_band(site_cases, case, now.migrated_on)
    elif now.migrated_on and case.state in UNMIGRATED:
        _migrate(site_cases, case, now.migrated_on)
    elif now.migrated_on and case.state in UNASSESSED:
        _redate(site_cases, case, now.migrated_on)


def _has_ended(site_cases: SiteCases, case: Case, now: periods.Phase) -> bool:
    """Whether the migration that the case rests on is over, as against only having another date."""
    if case.migrated_on in (None, now.migrated_on):
        return False
    assert case.migrated_on is not None
    return now.migrated_on is None or bool(
        periods.ends_between(site_cases.facts(case), case.migrated_on, now.migrated_on)
    )


def _migrate(site_cases: SiteCases, case: Case, on: date) -> None:
    text = [
        f"Migrated on {day(on)}. The aggregated tariff applies (para 181).",
        early_migration_note(case.point.route, on),
    ]
    if case.breaches:
        text.append(f"The supplier gave {series(Breach(breach).meaning for breach in case.breaches)}.")
    site_cases.move(case, " ".join(filter(None, text)), Case.migrate, on, site_cases.policy.dates(on))
    site_cases.site_has_changed()
    consumption.estimate_band(site_cases, case, on)


def _redate(site_cases: SiteCases, case: Case, on: date) -> None:
    assert case.migrated_on is not None
    dates = site_cases.policy.dates(on)
    if on != case.migrated_on:
        text = f"The migration date was corrected from {day(case.migrated_on)} to {day(on)}."
        site_cases.record(case, "correct_date", text)
        case.migrated_on = on
    elif (dates.protected_until, dates.provisional) != (case.protected_until, case.provisional):
        until = f"{day(dates.protected_until)}{', provisionally' if dates.provisional else ''}"
        site_cases.record(case, "clock", f"The clock's settings changed. It is protected until {until}.")
    elif case.state == State.PROTECTED or not case.earlier_row or case.protection_has_ended(site_cases.today):
        return
    apply_clock(site_cases, case)
    site_cases.site_has_changed()
