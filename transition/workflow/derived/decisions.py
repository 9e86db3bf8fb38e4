"""Turning a site's moves into frozen decisions, so that no move has to remember to."""

from datetime import date
from decimal import Decimal

from customers.common.words import day
from transition.models import Case, Flag
from transition.rules import periods
from transition.rules.clock import effective_date
from transition.rules.facts import Fact, FactSource, Kind, Values
from transition.rules.register_changes import as_value
from transition.rules.states import CONCLUDED, SETTLING, State
from transition.rules.steps import step_on
from transition.rules.tariff_timeline import banding_mic, decision_on
from transition.workflow.site_cases import SiteCases

#: The states in which an outcome has a date.
_DATED = (State.MIC_SETTLED, State.AGGREGATED)


def freeze(site_cases: SiteCases) -> None:
    _hold_what_was_undone(site_cases)
    for case in {move.case.mpan: move.case for move in site_cases.moves}.values():
        if case.state == State.AGGREGATED or (case.state == State.MIC_SETTLED and case.effective_from):
            _schedule(site_cases, case)
    if site_cases.in_state(*SETTLING):
        _hold_reallocations(site_cases)


def mic_held(site_cases: SiteCases, case: Case, on: date) -> Decimal | None:
    """Its share of the site's MIC, which it keeps while it is disconnected or withdrawn."""
    record = site_cases.facts(case)
    migrated_on = periods.present(record).migrated_on
    found = (
        decision_on(record, Kind.MIC, migrated_on, on, site_cases.rule_parameters)
        if migrated_on
        else record.on(Kind.MIC, on)
    )
    return Decimal(found.value) if found and found.value else None


def share_of_mic(site_cases: SiteCases, case: Case, on: date) -> Fact | None:
    """As `mic_held`, but also one that does not count at present, as a corrected date or clock could bring it back."""
    found = site_cases.facts(case).on(Kind.MIC, on)
    return found if found and found.value else None


def band_kept(site_cases: SiteCases, mic_kva: Decimal | None, on: date) -> Decimal | None:
    """The earlier MIC that still sets the site's band, if it holds this one by an ordinary change."""
    for case in site_cases.in_state(*CONCLUDED) if mic_kva else ():
        if (share := share_of_mic(site_cases, case, on)) and Decimal(share.value) == mic_kva:
            banded_by = banding_mic(site_cases.facts(case), share, on, site_cases.rule_parameters)
            return None if banded_by == mic_kva else banded_by
    return None


def reallocations_ahead(site_cases: SiteCases, case: Case) -> list[Fact]:
    return [f for f in site_cases.facts(case).of(Kind.MIC) if f.source is FactSource.STAFF and f.on > site_cases.today]


def _schedule(site_cases: SiteCases, case: Case) -> None:
    """A connection has one MIC, so each point that holds it follows."""
    on, mic = case.effective_from or effective_date(site_cases.today), as_value(case.mic_kva)
    before = step_on(site_cases.timeline(case), on).terms
    new_values: Values = {Kind.MIC: (mic, on)} if mic or share_of_mic(site_cases, case, on) else {}
    for each in (each for each in site_cases.cases if new_values and each.assessment_id != case.assessment_id):
        if (share := share_of_mic(site_cases, each, on)) and share.value != mic:
            # It counts only if the share that it replaces does.
            made_on = share.assessed_on or share.on
            site_cases.add_facts(
                each, FactSource.ASSESSMENT, new_values, dated=True, assessment=case.assessment, assessed_on=made_on
            )
    if banded_by := band_kept(site_cases, case.mic_kva, on):
        new_values = {**new_values, Kind.KEEPS_BAND: (as_value(banded_by), on)}
    if not mic and case.annual_kwh is not None:
        new_values = {**new_values, Kind.ASSESSED_KWH: (case.annual_kwh, on)}
    if new_values:
        site_cases.add_facts(case, FactSource.ASSESSMENT, new_values, dated=True, assessment=case.assessment)
    if step_on(site_cases.timeline(case), on).terms != before:
        case.effective_from = on


def _hold_what_was_undone(site_cases: SiteCases) -> None:
    """A change that had not taken effect goes with the state that scheduled it."""
    for move in site_cases.moves:
        if move.state not in _DATED or move.name == Case.take_effect.__name__:
            continue
        # If the sweep is late, a point that only leaves Part 4 keeps the days on which it had its MIC.
        is_undone = move.state == State.MIC_SETTLED and (move.on_hold or move.name not in ("withdraw", "reverse"))
        sharing = [
            c for c in site_cases.in_state(*_DATED, State.SITE_SPECIFIC) if c.assessment_id == move.assessment_id
        ]
        for case in [move.case] if sharing else site_cases.cases:
            record = site_cases.facts(case)
            earlier = [fact for fact in record.of(Kind.MIC) if fact.assessment_id != move.assessment_id]
            if sharing and earlier and earlier[-1].value:
                continue  # It has a share of the site's MIC, so it follows the decision that stands for the rest.
            undone = [
                fact
                for fact in (*record.of(Kind.MIC), *record.of(Kind.ASSESSED_KWH))
                if fact.assessment_id == move.assessment_id
                and (fact.on > site_cases.today or (is_undone and fact.on == move.effective_from))
            ]
            site_cases.take_back(case, undone, FactSource.PART4, "The case moved on before the change took effect.")


def _hold_reallocations(site_cases: SiteCases) -> None:
    """While an assessment runs its course, that is what sets the site's MIC."""
    for case in site_cases.cases:
        for fact in reallocations_ahead(site_cases, case):
            text = f"The change of MIC that was dated {day(fact.on)} is taken back, as the site is being assessed."
            site_cases.take_back(
                case, [f for f in site_cases.facts(case).facts if f.number == fact.number], FactSource.PART4, text
            )
            site_cases.record(case, "take_back", text)
            site_cases.flag(case, Flag.Kind.CHANGE_HELD, f"{text} If it still applies, record it again afterwards.")
