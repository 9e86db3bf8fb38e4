"""An effect, in the words in which it is shown, stored and compared."""

from collections import Counter
from collections.abc import Iterable, Mapping
from hashlib import blake2b
from typing import Any

import msgspec
from msgspec import Struct, field

from customers.common.words import count, series
from transition.rules.exceptions import ExceptionKind

#: The names of the values that a supplier may be shown of its own points, and those that are personal.
CONTACT = ("Contact name", "Contact email", "Contact phone", "Contact address")
FOR_SUPPLIERS = (*CONTACT, "Planned migration", "Supplier's notice", "Notice items", "Site address", "Meters")
DEADLINES = ("Protected until", "Assess by", "Send notice by")


class CaseEffect(Struct, omit_defaults=True, gc=False):
    """It is stored as JSON, so a field may be added but never renamed."""

    mpan: str
    #: Each value that changes: its name, what it was and what it becomes.
    values: list[tuple[str, str, str]] = []
    #: Its timeline before and after, from the first day that differs. Both are empty if none does.
    timeline_before: list[str] = []
    timeline_after: list[str] = []
    rows: list[str] = []
    letters: list[str] = []
    history: list[str] = []
    #: The change in the distributor's charges for a year. None where there are no rates to tell it by.
    pounds: int | None = 0
    exceptions: list[ExceptionKind] = []
    queries: list[str] = []

    @property
    def digest(self) -> str:
        return blake2b(msgspec.json.encode(self), digest_size=8).hexdigest()

    @property
    def alters_bills_or_deadlines(self) -> bool:
        return bool(self.timeline_after or self.rows) or any(name in DEADLINES for name, _, _ in self.values)

    def for_supplier(self) -> "CaseEffect":
        return CaseEffect(self.mpan, [each for each in self.values if each[0] in FOR_SUPPLIERS], queries=self.queries)

    def without_contact(self) -> "CaseEffect":
        return msgspec.structs.replace(self, values=[each for each in self.values if each[0] not in CONTACT])


class Totals(Struct):
    cases: int = 0
    #: How many cases have each value changed, by its name.
    values: list[tuple[str, int]] = []
    timelines: int = 0
    rows: int = 0
    letters: int = 0
    pounds: int = 0
    unpriced: int = 0
    exceptions: int = 0
    queried: int = 0

    @classmethod
    def of(cls, cases: Iterable[CaseEffect]) -> "Totals":
        totals, values = cls(), Counter[str]()
        for case in cases:
            totals.cases += 1
            values.update(name for name, _, _ in case.values)
            totals.timelines += bool(case.timeline_after)
            totals.rows += len(case.rows)
            totals.letters += len(case.letters)
            totals.pounds += case.pounds or 0
            totals.unpriced += case.pounds is None
            totals.exceptions += bool(case.exceptions)
            totals.queried += bool(case.queries)
        totals.values = list(values.items())
        return totals


class Call(Struct):
    """A call of a workflow function that is marked `@change`, in a form that can be stored and made again."""

    function: str
    title: str
    arguments: dict[str, Any]
    reason: str = ""
    #: Of each argument that is a mapping, as PostgreSQL stores its keys in an order of its own.
    key_order: dict[str, list[str]] = {}


class Effect(Struct):
    #: Only those that change, in order of MPAN.
    cases: list[CaseEffect] = []
    #: What it does besides, as the audit record has it.
    notes: list[str] = []
    queries: list[str] = []
    #: The MPANs on each changed case's site, which are left out together.
    together: dict[str, list[str]] = field(default_factory=dict)
    call: Call | None = None
    result: Any = None
    is_kept: bool = False
    #: Whether it is an exception that a second person must approve first.
    needs_approval: bool = False

    @property
    def totals(self) -> Totals:
        return Totals.of(self.cases)

    @property
    def digests(self) -> dict[str, str]:
        return {case.mpan: case.digest for case in self.cases}

    @property
    def is_queried(self) -> bool:
        return bool(self.queries) or any(case.queries for case in self.cases)

    @property
    def is_weighty(self) -> bool:
        """Whether it alters a billed day, a deadline or more than one site."""
        sites = {self.together[case.mpan][0] for case in self.cases}
        return len(sites) > 1 or any(case.alters_bills_or_deadlines for case in self.cases)

    def differs_from(self, shown: Mapping[str, str]) -> set[str]:
        """The MPANs whose effect is not the one whose digest was shown."""
        return {mpan for mpan, _ in self.digests.items() ^ shown.items()}

    @property
    def sentences(self) -> list[str]:
        """For the message afterwards."""
        totals = self.totals
        said = list(dict.fromkeys(text for case in self.cases for text in case.history))
        if len(said) > 3 or (self.cases and not said):
            names = series(f"{name[0].lower()}{name[1:]}".replace("mIC", "MIC") for name, _ in totals.values[:6])
            said = [f"It changed {count(totals.cases, 'case')}{f': {names}' if names else ''}."]
        letters = list(dict.fromkeys(text for case in self.cases for text in case.letters))
        said += [f"{text}." for text in letters if not any(text in each for each in said)][:3]
        return [*self.notes, *said, *[f"Billing's next batch gains {count(totals.rows, 'row')}."] * bool(totals.rows)]
