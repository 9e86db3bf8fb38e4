"""One case's effect, from how it stood before a change and how it stands after."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from customers.common.words import day, number, series
from notifications.models import Status
from transition.letters.kinds import LetterKind
from transition.models.charging import BatchRow, BillingPosition
from transition.rules import exceptions, unlikely
from transition.rules.exceptions import ExceptionKind
from transition.rules.mic_changes import early_reductions
from transition.rules.review import ReviewReason
from transition.rules.states import CONCLUDED, State
from transition.rules.steps import Step, charged, first_difference, step_on
from transition.workflow.effects.effect import CaseEffect
from transition.workflow.effects.positions import SHOWN, Position
from transition.workflow.effects.pounds import heading_for

_NOTHING = (None,) * len(SHOWN)


def compare(before: Position | None, after: Position, today: date) -> CaseEffect:
    """`before` is None for a case that the change has added."""
    effect = CaseEffect(after.case.pk)
    old_values = before.case if before else _NOTHING
    changed = {name: (old, new) for name, old, new in zip(SHOWN, old_values, after.case, strict=False) if old != new}
    shown = ((SHOWN[name], _in_words(name, old), _in_words(name, new)) for name, (old, new) in changed.items())
    effect.values = [(name, old, new) for name, old, new in shown if old != new and (before or new != "No")]
    old_steps = before.steps if before else []
    if first := first_difference(old_steps, after.steps):
        effect.timeline_before, effect.timeline_after = _from(old_steps, first), _from(after.steps, first)
    effect.rows = [_row(*row) for row in after.rows if not (before and row in before.rows)]
    effect.letters = list(_letters(before, after))
    effect.queries = list(filter(None, _queries(changed, after, today) if changed else ()))
    if first and after.steps and after.steps[-1] not in old_steps:
        effect.queries += filter(None, [unlikely.change_of_tariff(after.steps[-1].on, today)])
    return effect


def judge(effect: CaseEffect, before: Position, after: Position, today: date) -> None:
    """Adds what only a person's change can be: an exception, or a MIC that looks mistyped."""
    case, mic_kva = after.case, heading_for(after)[1]
    is_new_decision = case.assessment not in (None, before.case.assessment)
    if is_new_decision:
        effect.exceptions += exceptions.of_outcome(case.outcome, case.assessment__recommended_outcome)
    is_new_mic = mic_kva != heading_for(before)[1] and before.case.assessment and not before.case.on_hold
    if mic_kva and case.assessment and (is_new_decision or is_new_mic):
        effect.exceptions += exceptions.of_mic(mic_kva, case.peak_kva, case.assessment__recommended_mic_kva)
        effect.queries += filter(None, [unlikely.mic(mic_kva, case.peak_kva)])
    is_running = before.case.state in CONCLUDED and case.assessment == before.case.assessment
    if is_running and early_reductions(after.steps) - early_reductions(before.steps):
        effect.exceptions.append(ExceptionKind.EARLY_REDUCTION)
    if case.state == State.WITHDRAWN != before.case.state:
        effect.exceptions.append(ExceptionKind.WITHDRAWAL)
    first = first_difference(charged(before.steps), charged(after.steps)) if effect.timeline_after else None
    if first and first < today and any(step.on < today for step in BillingPosition.steps_held([case.pk])[case.pk]):
        effect.exceptions.append(ExceptionKind.BILLED_DAYS)


def _queries(changed: dict[str, Any], after: Position, today: date) -> Iterator[str | None]:
    case = after.case
    if "migrated_on" in changed and case.migrated_on:
        yield unlikely.migration(case.migrated_on, case.point__route)
    if "planned_migration_on" in changed and case.planned_migration_on:
        yield unlikely.plan(case.planned_migration_on, today)
    if "supplier_notice_on" in changed and case.supplier_notice_on:
        yield unlikely.notice(case.supplier_notice_on, case.migrated_on or case.planned_migration_on or today)


def _in_words(name: str, value: Any) -> str:
    match value:
        case None | "" | []:
            return ""
        case bool():
            return "Yes" if value else "No"
        case date():
            return day(value)
        case Decimal():
            return number(value)
        case list():
            return series(ReviewReason(reason).label for reason in value)
    if name == "state":
        return State(value).label
    return value.replace("_", " ").capitalize() if name == "outcome" else str(value)


def _from(steps: list[Step], first: date) -> list[str]:
    return [_step(step) for step in (step_on(steps, first)._replace(on=first), *(s for s in steps if s.on > first))]


def _step(step: Step) -> str:
    terms = step.terms
    parts = [
        terms.tariff or "no tariff under Part 4",
        terms.mic_kva and f"{number(terms.mic_kva)} kVA",
        terms.tariff_id and f"ID {terms.tariff_id}",
        terms.supplier,
        terms.site and f"site {terms.site}",
    ]
    return f"From {day(step.on)}: {', '.join(str(part) for part in parts if part)}"


def _row(kind: BatchRow.Kind, step: Step) -> str:
    return f"{kind.label}. {_step(step)}"


def _letters(before: Position | None, after: Position) -> Iterator[str]:
    for pk, (kind, status, is_held) in after.letters.items():
        was, label = before.letters.get(pk) if before else None, LetterKind(kind).label
        if was is None:
            yield f"{label} is queued{', and held' * is_held}"
        elif status == Status.CANCELLED != was[1]:
            yield f"{label} is cancelled"
        elif is_held != was[2]:
            yield f"{label} is {'held' if is_held else 'released'}"
