"""What a case's facts say that needs a person. Each flag is raised once, and goes when its cause does."""

from collections.abc import Iterator

from customers.common.words import day
from transition.models import Case, Flag
from transition.rules import periods
from transition.rules.facts import Kind
from transition.rules.found_points import is_undecided
from transition.rules.register_changes import is_overruled
from transition.rules.scope import why_not_covered
from transition.rules.states import DECIDED, State
from transition.workflow.derived import item_c
from transition.workflow.derived.reconcile import why_withdrawn
from transition.workflow.site_cases import SiteCases

_Concerns = Iterator[tuple[str, Flag.Kind, str]]
FACTS, STALE = "facts", "stale"


def of(site_cases: SiteCases, case: Case) -> dict[str, tuple[Flag.Kind, str]]:
    """The flags that its facts call for, by cause."""
    found = [*_decided(site_cases, case), *_withdrawn(site_cases, case), *_rival_dates(site_cases, case)]
    found += _undecided(site_cases, case)
    return {cause: (kind, text) for cause, kind, text in found}


def show(site_cases: SiteCases, case: Case) -> None:
    site_cases.keep_flags(case, FACTS, of(site_cases, case))
    if case.migrated_on and site_cases.has_flag(case, Flag.Kind.NOTICE_DATE_WRONG):
        item_c.forget(site_cases, case)
    if case.misbilled_from and not (case.as_billed_before and case.as_billed_before > case.misbilled_from):
        case.misbilled_from = None
        site_cases.keep_flags(case, Flag.Kind.MISBILLED, {})
    if stale := [flag for flag in site_cases.work.flags[case.mpan] if flag.cause.startswith(f"{STALE}:")]:
        record = site_cases.facts(case)
        still = {fact.key for fact in record.facts if is_overruled(fact, record)}
        kept = {flag.cause.partition(":")[2]: (Flag.Kind.STALE_FILE, flag.text) for flag in stale}
        site_cases.keep_flags(case, STALE, {key: flag for key, flag in kept.items() if key in still})


def _decided(site_cases: SiteCases, case: Case) -> _Concerns:
    if case.state not in DECIDED or not case.migrated_on:
        return
    record, noted = site_cases.facts(case), Flag.Kind.FACT_ON_FINAL
    now, advice = periods.present(record), "Its tariff follows that. A supervisor can reopen the case."
    if now.migrated_on and case.on_hold:
        dates = site_cases.policy.dates(now.migrated_on)
        until = "M15 is confirmed and twelve months have passed" if dates.provisional else day(dates.protected_until)
        text = (
            f"It migrated on {day(now.migrated_on)}, so it is protected until {until}, and was decided too early. "
            "No MIC is charged and no letter leaves. A supervisor can reopen it."
        )
        yield f"hold:{dates.protected_until}:{dates.provisional}", Flag.Kind.ON_HOLD, text
    elif now.migrated_on and now.migrated_on != case.migrated_on:
        yield f"date:{now.migrated_on}", noted, f"Its migration date is now {day(now.migrated_on)}. {advice}"
    reversals = [fact for fact in record.of(Kind.REVERSAL) if fact.on >= case.migrated_on]
    if now.migrated_on != case.migrated_on:
        for fact in reversals:
            yield f"reversed:{fact.on}", noted, f"The migration was reversed on {day(fact.on)}. {advice}"
        if not (now.migrated_on or reversals):
            yield "unmigrated", noted, f"It no longer has a migration. {advice}"
    if now.disconnected_on:
        yield f"disconnected:{now.disconnected_on}", noted, f"Disconnected on {day(now.disconnected_on)}. {advice}"
    if ground := why_not_covered(case.point):
        yield f"scope:{ground}", noted, f"Part 4 does not now cover it, as {ground}. {advice}"


def _withdrawn(site_cases: SiteCases, case: Case) -> _Concerns:
    if case.state != State.WITHDRAWN:
        return
    record, advice = site_cases.facts(case), "A supervisor can reopen it."
    if not why_withdrawn(site_cases, case):
        yield "covered", Flag.Kind.NOW_COVERED, f"The register now shows it as covered. {advice}"
    withdrawal, now = record.on(Kind.WITHDRAWAL, site_cases.today), periods.present(record)
    if withdrawal and now.migrated_on and not now.disconnected_on and not why_not_covered(case.point):
        stated = min(fact.number for fact in record.of(Kind.MIGRATION) if fact.on == now.migrated_on)
        if stated > withdrawal.number:
            text = f"Since it was withdrawn, a migration on {day(now.migrated_on)} has been reported. {advice}"
            yield f"migrated:{now.migrated_on}", Flag.Kind.NOW_COVERED, text


def _undecided(site_cases: SiteCases, case: Case) -> _Concerns:
    record = site_cases.facts(case)
    if is_undecided(record) and record.of(Kind.MIGRATION):
        text = (
            "Nothing shows whether it was half-hourly before it migrated. Its clock is running, and billing hears "
            "nothing of it until an officer decides, under Found points on the Feeds page."
        )
        yield "cover", Flag.Kind.COVER_UNDECIDED, text


def _rival_dates(site_cases: SiteCases, case: Case) -> _Concerns:
    for used, other in periods.rival_ends(site_cases.facts(case)):
        what = "reverse migration" if used.kind is Kind.REVERSAL else "disconnection"
        text = (
            f"Its {what} is given as {day(used.on)} and as {day(other.on)}. The earlier is used. "
            "If that is wrong, a supervisor can take it back."
        )
        yield f"rival:{used.kind}:{used.on}:{other.on}", Flag.Kind.FACTS_DISAGREE, text
