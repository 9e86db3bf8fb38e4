"""What a customer should expect of a point's MIC, to set against what they have been told (choices)."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from transition.rules import periods
from transition.rules.facts import Fact, FactRecord, Kind
from transition.rules.steps import Step, step_on
from transition.rules.tariff_timeline import RuleParameters, decision_on


class ExpectedTerms(NamedTuple):
    """It is all text, so that it is stored as it is."""

    #: Blank where there is to be none.
    mic: str = ""
    #: The day from which that MIC is charged, or blank where no day is promised.
    on: str = ""
    #: The number of the statement that holds an officer's latest reallocation.
    reallocation: str = ""

    def differs_in_mic(self, other: "ExpectedTerms") -> bool:
        return self.mic != other.mic or bool(self.on and other.on and self.on != other.on)


def expected_terms(
    record: FactRecord, steps: Sequence[Step], parameters: RuleParameters, before: date = date.max
) -> ExpectedTerms:
    """Where its timeline ends up, or where it stood just before a day."""
    migrated_on, moved, last = periods.present(record).migrated_on, last_reallocation(record), before - timedelta(1)
    found = ExpectedTerms(reallocation=str(moved.number) if moved else "")
    decided = (
        migrated_on
        and step_on(steps, last).terms.mic_kva
        and decision_on(record, Kind.MIC, migrated_on, last, parameters)
    )
    return found._replace(mic=decided.value, on=decided.on.isoformat()) if decided and decided.value else found


def last_reallocation(record: FactRecord) -> Fact | None:
    return next((f for f in reversed(record.facts) if f.ground and f.key not in record.taken_back), None)
