"""A fact, in a sentence."""

from decimal import Decimal

from customers.common.words import day, number, series
from transition.rules.fact_kinds import Trait
from transition.rules.facts import START, Fact, FactRecord, Kind


def described(fact: Fact, record: FactRecord) -> str:
    if fact.kind is Kind.TAKE_BACK:
        taken = dict.fromkeys(described(other, record) for other in record.facts if other.key in fact.value)
        return f"{fact.kind.label}: {' '.join(taken)}"
    if fact.kind is Kind.NOTICE:
        items = f"items {series(fact.value)}" if fact.value else "none of items A to E"
        return f"{fact.kind.label} was sent on {day(fact.on)}, with {items}."
    if Trait.EVENT in fact.kind.traits:
        return f"{fact.kind.label} on {day(fact.on)}."
    return f"{fact.kind.label}: {_value(fact)}{'' if fact.on == START else f', from {day(fact.on)}'}."


def _value(fact: Fact) -> str:
    if isinstance(fact.value, bool):
        return "yes" if fact.value else "no"
    if fact.kind is Kind.ADDRESS:
        return ", ".join(filter(None, fact.value))
    if fact.kind is Kind.METER_CHANGE:
        gone, new = fact.value
        return series([*(f"{serial} out" for serial in gone), *([f"{new} in"] if new else [])])
    if fact.value in (None, "", "0"):
        return "none"
    return f"{number(Decimal(fact.value))} {fact.kind.unit}" if fact.kind.unit else str(fact.value)
