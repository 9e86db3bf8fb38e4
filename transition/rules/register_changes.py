"""What a row of the register adds to a point's record. A repeated statement adds nothing (all our choices)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from transition.rules import periods
from transition.rules.fact_kinds import Trait, kinds_with
from transition.rules.facts import START, Fact, FactRecord, FactSource, Kind, Values
from transition.rules.steps import Step, step_on
from transition.rules.tariff_timeline import RuleParameters, timeline

EVENTS = kinds_with(Trait.COLUMN | Trait.EVENT)
VALUES = kinds_with(Trait.COLUMN, without=Trait.EVENT)
WITH_DEFAULTS = kinds_with(Trait.HAS_DEFAULT)
_ECHOES = {Kind.BAND: Kind.BAND_ECHO, Kind.EXISTING_MIC: Kind.MIC_ECHO}


@dataclass
class RegisterChanges:
    values: Values = field(default_factory=dict)
    #: What the register states again, although it has since been corrected or taken back.
    stale: list[Fact] = field(default_factory=list)


def as_value(given: Any) -> Any:
    """One spelling for each quantity, so that 94 and 94.00 are the same."""
    return f"{given.normalize():f}" if isinstance(given, Decimal) else given


def changes_in(
    row: Mapping[str, Any], record: FactRecord, today: date, parameters: RuleParameters, is_first: bool = False
) -> RegisterChanges:
    """A value holds from the row's `effective_from`, or else from today. One that was unknown, from the start."""
    reader, changes, dated_on = _Reader(record, today, parameters), RegisterChanges(), row.get("effective_from")
    for kind in (*EVENTS, *VALUES):
        if kind not in row or (kind in EVENTS and row[kind] > today):
            continue
        value, on = (None, row[kind]) if kind in EVENTS else (as_value(row[kind]), dated_on)
        if on is None:
            on = START if is_first else reader.day_for(kind, value)
        elif earlier := next((f for f in reader.own(kind) if (f.value, f.on) == (value, on)), None):
            changes.stale += [earlier] * is_overruled(earlier, record)
            continue
        if on is not None:
            changes.values[_ECHOES[kind] if reader.is_echo(kind, value, dated_on) else kind] = value, on
    return changes


def is_overruled(fact: Fact, record: FactRecord) -> bool:
    """Whether it has been taken back, or a newer statement about the same day or event has corrected it."""
    if fact.kind is Kind.MIGRATION and fact in periods.corrected(record):
        return True
    same_day = [other for other in record.of(fact.kind) if other.on == fact.on]
    return not same_day or (fact.kind is not Kind.TAKE_BACK and same_day[-1].value != fact.value)


class _Reader:
    def __init__(self, record: FactRecord, today: date, parameters: RuleParameters) -> None:
        self.record, self.today, self.rule_parameters = record, today, parameters

    @cached_property
    def steps(self) -> list[Step]:
        return timeline(self.record, self.rule_parameters)

    def own(self, kind: Kind) -> list[Fact]:
        """All that the register has said, whatever has happened to it since."""
        kinds = (kind, _ECHOES.get(kind))
        return [fact for fact in self.record.facts if fact.kind in kinds and fact.source is FactSource.REGISTER]

    def day_for(self, kind: Kind, value: Any) -> date | None:
        """None for what the register said last, so that repeating it undoes nothing that staff have done since."""
        last = max((f for f in self.own(kind) if f.on <= self.today), key=lambda fact: fact.rank, default=None)
        if last and last.value == value:
            return None
        if last and not (last.on == START and last.key in self.record.taken_back):
            return self.today
        if kind not in WITH_DEFAULTS:
            return START
        assumed = FactRecord(fact for fact in self.record.facts if fact.kind is not kind).attributes(self.today)
        return START if getattr(assumed, kind) == value else self.today

    def is_echo(self, kind: Kind, value: Any, dated_on: date | None) -> bool:
        """A MIC or band that Part4 set is confirmed by the register, and never becomes the register's own."""
        if kind is Kind.EXISTING_MIC:
            held = self.record.on(kind, self.today)
            is_ours = any(fact.kind is Kind.MIC and fact.value == value for fact in self.record.facts)
            return is_ours and not (held and held.value == value)
        if kind is not Kind.BAND or not self.record.facts:
            return False
        if step_on(self.steps, dated_on or self.today).terms.mic_kva:
            return True
        if dated_on:
            # Otherwise, what a dated band meant would depend on what had arrived before it.
            return False
        ours = self.steps
        if self.record.on(kind, self.today):
            ours = [step for step in ours if step.terms.mic_kva and step.on > self.today]
        return any(step.terms.band == value for step in ours)
