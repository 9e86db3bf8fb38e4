"""Where the tariff ID that is registered for a point is not that of its timeline's tariff."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from transition.rules.facts import FactRecord, Kind
from transition.rules.steps import Step, step_on
from transition.rules.tariff_names import NAMES
from transition.rules.working_days import add_working_days

#: The working days that a change has in which to be registered (choice).
GRACE = 5


class Mismatch(NamedTuple):
    first: date
    last: date
    tariff: str
    registered_id: str
    #: The published tariff that has that ID, if one does.
    registered_as: str

    def overdue_on(self, nation: str) -> date | None:
        """The day on which another tariff's ID has stood for more than the grace, if it comes to that."""
        on = add_working_days(self.first - timedelta(1), GRACE + 1, nation)
        return on if self.registered_as and on <= self.last else None


def mismatches(
    record: FactRecord, steps: Sequence[Step], names_of: Callable[[str, date], set[str] | None]
) -> Iterator[Mismatch]:
    """Nothing is said of a day with no registered ID, no schedule of charges, or no band."""
    registered = record.of(Kind.TARIFF_ID)
    days = sorted({step.on for step in steps} | {fact.on for fact in registered}) if registered else []
    held = None
    for on in days:
        tariff, fact = step_on(steps, on).terms.tariff, record.on(Kind.TARIFF_ID, on)
        names = names_of(fact.value, on) if fact and tariff in NAMES else None
        found = None
        if fact and names is not None and tariff not in names:
            found = Mismatch(on, date.max, tariff, fact.value, min(names, default=""))
        if held and found and held[2:] == found[2:]:
            continue
        if held:
            yield held._replace(last=on - timedelta(1))
        held = found
    if held:
        yield held
