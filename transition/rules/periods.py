"""When a point was migrated and connected, from its events in whatever order they arrived (all our choices)."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from transition.rules.facts import START, Fact, FactRecord, Kind

#: The order of one day's events. A migration that follows an earlier one's end comes last.
_ENDS = {Kind.REVERSAL: 1, Kind.DISCONNECTION: 2, Kind.RECONNECTION: 3}
_FIRST, _LAST = 0, 4


class Phase(NamedTuple):
    since: date = START
    migrated_on: date | None = None
    disconnected_on: date | None = None
    #: The event that began it.
    cause: Fact | None = None


# Large enough for a batch of sites, which is gone through several times.
@lru_cache(1024)
def phases(record: FactRecord) -> list[Phase]:
    """A phase for each event that stands. A migration after a disconnection means that it was reconnected."""
    events = [(fact.on, place, fact) for kind, place in _ENDS.items() for fact in record.of(kind)]
    found = [Phase()]
    for on, _, fact in sorted([*events, *_migrations(record)], key=lambda event: event[:2]):
        _, migrated_on, disconnected_on, _ = found[-1]
        match fact.kind:
            case Kind.MIGRATION:
                migrated_on, disconnected_on = on, None
            case Kind.REVERSAL:
                migrated_on = None
            case Kind.DISCONNECTION:
                disconnected_on = disconnected_on or on
            case _:
                disconnected_on = None
        found.append(Phase(on, migrated_on, disconnected_on, fact))
    return found


def present(record: FactRecord) -> Phase:
    return phases(record)[-1]


def corrected(record: FactRecord) -> list[Fact]:
    """The migration dates that a newer statement has corrected."""
    standing = {on for on, _, _ in _migrations(record)}
    return [fact for fact in record.of(Kind.MIGRATION) if fact.on not in standing]


def rival_ends(record: FactRecord) -> Iterator[tuple[Fact, Fact]]:
    """Two dates for one reversal, or for one disconnection. The earlier is used, whichever arrived first."""
    first: dict[Kind, Fact] = {}
    for fact in filter(None, (phase.cause for phase in phases(record))):
        if fact.kind is Kind.MIGRATION:
            first.clear()
        elif fact.kind is Kind.RECONNECTION:
            first.pop(Kind.DISCONNECTION, None)
        elif first.setdefault(fact.kind, fact).on != fact.on:
            yield first[fact.kind], fact


def ends_between(record: FactRecord, first: date, last: date) -> list[Fact]:
    """The reversals and disconnections from one day to another, both included."""
    return [fact for fact in (*record.of(Kind.REVERSAL), *record.of(Kind.DISCONNECTION)) if first <= fact.on <= last]


def _migrations(record: FactRecord) -> list[tuple[date, int, Fact]]:
    """With a reversal or disconnection between them, two dates both stand. Otherwise the newer statement does."""
    ends = sorted({fact.on for fact in ends_between(record, date.min, date.max)})
    rivals: dict[int, list[tuple[date, int, Fact]]] = defaultdict(list)
    for fact in record.of(Kind.MIGRATION):
        gap = bisect_left(ends, fact.on)
        is_again = fact.on in ends and any(on < fact.on for on, _, _ in rivals[gap])
        rivals[gap + is_again].append((fact.on, _LAST if is_again else _FIRST, fact))
    return [max(found, key=lambda event: event[2].newness) for found in rivals.values() if found]


def occupied_from(records: Iterable[FactRecord]) -> date:
    """The first day that is surely the present occupier's, on a site whose points have these records."""
    changes = (fact for record in records for kind in (Kind.OCCUPIER, Kind.VACATED) for fact in record.of(kind))
    return max((fact.on for fact in changes), default=START)
