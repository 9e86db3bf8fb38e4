"""What has been said and decided about a Metering Point. Nothing here is ever edited."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum
from operator import attrgetter
from typing import Any, NamedTuple
from uuid import UUID

from customers.terms import implied_by
from transition.rules.fact_kinds import Kind as Kind
from transition.rules.fact_kinds import Trait, kinds_with

#: The day of a value that holds from the start.
START = date.min


#: The kinds on which no tariff rests.
UNCHARGED = frozenset(kinds_with(Trait.UNCHARGED))


class FactSource(StrEnum):
    REGISTER = "register"
    FEED = "feed"
    STAFF = "staff"
    SUPPLIER = "supplier"
    CUSTOMER = "customer"
    ASSESSMENT = "assessment"
    PART4 = "part4"


#: What is said of each kind at one time: its value, as JSON holds it, and its day.
Values = dict[Kind, tuple[Any, date]]


class Fact(NamedTuple):
    kind: Kind
    value: Any
    on: date
    #: Counts a point's statements in the order in which they arrived.
    number: int
    source: FactSource = FactSource.REGISTER
    at: datetime = datetime.min  # noqa: DTZ901
    #: Whether its source gave the day, as against its holding from when it arrived.
    dated: bool = False
    ground: str = ""
    #: For an outcome: the assessment behind it, and the day on which that was made.
    assessment_id: UUID | None = None
    assessed_on: date | None = None
    #: For a message: when it was sent, which may be long before it arrived.
    sent_at: datetime | None = None
    #: In a record that holds messages, its place in the order in which things were said.
    place: int = 0

    @property
    def key(self) -> str:
        return f"{self.number}-{self.kind}"

    @property
    def rank(self) -> tuple[date, int]:
        """Of two values for one day, the newer statement corrects the older."""
        return self.on, self.newness

    @property
    def newness(self) -> int:
        return self.place or self.number


@dataclass
class Attributes:
    """How a point stands on one day. The defaults are those of the register's columns."""

    metering: str
    voltage: str
    route: str
    domestic: bool
    connection_type: str = ""
    measurement_class: str = ""
    profile_class: int | None = None
    export: bool = False
    already_half_hourly: bool = False
    related: bool = False
    final_demand: bool = True
    band: int | None = None
    annual_kwh: int | None = None
    supplier_id: str | None = None


_FIELD_OF = {Kind(name): name for name in Attributes.__annotations__}
_OF_ATTRIBUTES = frozenset(_FIELD_OF)


_sent_at = attrgetter("sent_at")


def _placed(facts: tuple[Fact, ...]) -> tuple[Fact, ...]:
    """A message counts from when it was sent. All else keeps the order in which it arrived."""
    if not any(map(_sent_at, facts)):
        return facts
    said: dict[int, datetime] = {}
    latest = min(fact.at for fact in facts)
    for fact in facts:
        latest = latest if fact.sent_at else max(latest, fact.at)
        said[fact.number] = fact.sent_at or latest
    places = {number: n for n, number in enumerate(sorted(said, key=said.__getitem__), 1)}
    return tuple(fact._replace(place=places[fact.number]) for fact in facts)


class FactRecord:
    """A point's facts and decisions, in the order in which they arrived."""

    def __init__(self, facts: Iterable[Fact] = ()) -> None:
        self.facts = _placed(tuple(facts))
        self.taken_back: set[str] = set()
        self._live: dict[Kind, list[Fact]] = defaultdict(list)
        # Newest first, as taking back can itself be taken back.
        for fact in reversed(self.facts):
            if not (self.taken_back and fact.key in self.taken_back):
                self._live[fact.kind].append(fact)
                if fact.kind is Kind.TAKE_BACK:
                    self.taken_back.update(fact.value)
        for live in self._live.values():
            if len(live) > 1:
                live.sort(key=lambda fact: fact.rank)
        #: The days on which its standing changes, and each standing that has been asked for, by how many have passed.
        self._turning: list[date] | None = None
        self._attributes: dict[int, dict[str, Any]] = {}

    @property
    def next_number(self) -> int:
        return self.facts[-1].number + 1 if self.facts else 1

    @property
    def days(self) -> set[date]:
        """Those on which a tariff may change."""
        return {fact.on for kind, live in self._live.items() if kind not in UNCHARGED for fact in live}

    def of(self, kind: Kind) -> Sequence[Fact]:
        """Those that have not been taken back, by day."""
        return self._live.get(kind, ())

    def on(self, kind: Kind, day: date) -> Fact | None:
        if kind in self._live:
            for fact in self._live[kind][::-1]:
                if fact.on <= day:
                    return fact
        return None

    def known(self, kind: Kind, day: date) -> Fact | None:
        """As `on`, but a value that was unknown holds from the start (choice)."""
        live = self.of(kind)
        return self.on(kind, max(day, live[0].on)) if live else None

    def attributes(self, day: date) -> Attributes:
        if self._turning is None:
            self._turning = sorted(
                {fact.on for kind in _OF_ATTRIBUTES.intersection(self._live) for fact in self._live[kind]}
            )
        if (passed := bisect_right(self._turning, day)) not in self._attributes:
            self._attributes[passed] = self._values_on(day)
        return Attributes(**self._attributes[passed])

    def _values_on(self, day: date) -> dict[str, Any]:
        given: dict[str, Any] = {}
        for kind in _OF_ATTRIBUTES.intersection(self._live):
            if fact := self.known(kind, day) if kind is Kind.SUPPLIER else self.on(kind, day):
                given[_FIELD_OF[kind]] = fact.value
        kind, measured = given.get("connection_type", ""), given.get("measurement_class", "")
        return implied_by(kind, measured, given.get("profile_class")) | given
