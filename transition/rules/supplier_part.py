"""What a point's supplier did before its migration, and the breaches that follow. Nothing else works one out."""

from collections.abc import Iterable
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from transition.rules.breaches import Breach, breaches, is_complete
from transition.rules.facts import Fact, FactRecord, Kind
from transition.rules.periods import Phase, phases
from transition.rules.tariff_timeline import why_outside


class SupplierPart(NamedTuple):
    notice: Fact | None
    #: The supplier on the day of the migration, whoever supplies the point now.
    answerable: str
    breaches: list[Breach]


def supplier_part(record: FactRecord) -> SupplierPart:
    """What comes late counts, but what a later supplier gives does not mend an earlier one's breach (choices)."""
    history = phases(record)
    end, on = _last_end(history), history[-1].migrated_on
    notices = [fact for fact in record.of(Kind.NOTICE) if not end or fact.on >= end.on or fact.number > end.number]
    if not on or why_outside(record, Phase(on, on), point := record.attributes(on), on):
        return SupplierPart(best_notice(notices), "", [])
    switch = next((f for f in record.of(Kind.SUPPLIER) if f.on > on and f.value != point.supplier_id), None)

    def theirs(facts: Iterable[Fact]) -> list[Fact]:
        return [fact for fact in facts if not switch or fact.on < switch.on or fact.number < switch.number]

    contacts, notice = theirs(record.of(Kind.CONTACT)), best_notice(theirs(notices))
    held = [*[fact for fact in contacts if fact.on < on][-1:], *(fact for fact in contacts if fact.on >= on)]
    found = breaches(on, any(fact.value for fact in held), notice and notice.on, notice.value if notice else "")
    return SupplierPart(best_notice(notices), point.supplier_id or "", found)


def best_notice(notices: Iterable[Fact]) -> Fact | None:
    """The earliest that is complete, or else the one that was stated last."""

    def worth(fact: Fact) -> tuple[date, int]:
        return fact.on if is_complete(fact.value) else date.max, -fact.number

    return min(notices, key=worth, default=None)


def _last_end(history: list[Phase]) -> Fact | None:
    """What ended the last migration before this one. The next needs a notice of its own."""
    end = disconnection = None
    for before, phase in pairwise(history):
        assert phase.cause is not None
        if phase.cause.kind is Kind.REVERSAL:
            end = phase.cause
        elif phase.cause.kind is Kind.DISCONNECTION and before.migrated_on:
            disconnection = phase.cause
        elif phase.cause.kind is Kind.MIGRATION and before.migrated_on:
            end = disconnection or end
    return end
