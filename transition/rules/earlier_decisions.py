"""A decision that was made before Part4, as a distributor's own records give it."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from hashlib import blake2b
from typing import NamedTuple

from customers.common.words import day
from transition.rules.outcome import Outcome
from transition.rules.states import Settlement


class EarlierDecision(NamedTuple):
    assessed_on: date
    outcome: Outcome
    mic_kva: Decimal | None = None
    notice_on: date | None = None
    reply_by: date | None = None
    settled_as: Settlement | None = None
    settled_on: date | None = None
    effective_from: date | None = None
    decided_by: str = ""

    @property
    def digest(self) -> str:
        plain = self._replace(mic_kva=self.mic_kva and self.mic_kva.normalize())
        return blake2b("|".join(map(str, plain)).encode(), digest_size=8).hexdigest()


def contradictions(row: EarlierDecision, today: date) -> Iterator[tuple[str, str]]:
    """Each field that cannot be as it is, with why."""
    for name in ("assessed_on", "notice_on", "settled_on"):
        if (on := getattr(row, name)) and on > today:
            yield name, f"{day(on)} is in the future"
    if row.outcome == Outcome.AGGREGATED:
        for name in ("mic_kva", "settled_as", "settled_on"):
            if getattr(row, name):
                yield name, "a site that stays aggregated has no MIC to give or settle"
    elif not row.mic_kva or row.mic_kva < 1:
        yield "mic_kva", "a site-specific outcome needs a MIC of at least 1 kVA"
    elif not row.settled_as and (row.settled_on or row.effective_from):
        yield "settled_as", "say whether the MIC was agreed, determined or existing"
    if not row.notice_on and (row.settled_as or row.reply_by):
        yield "notice_on", "give the day on which the customer was told"
    if row.settled_as and not row.effective_from:
        yield "effective_from", "give the day from which the MIC is charged"
    yield from _out_of_order(row)


def _out_of_order(row: EarlierDecision) -> Iterator[tuple[str, str]]:
    """A MIC may have been backdated to before it was settled, but not to before it was assessed (choice)."""
    follows = {
        "notice_on": (row.assessed_on, "the assessment"),
        "reply_by": (row.notice_on, "the notice"),
        "settled_on": (row.notice_on, "the notice"),
        "effective_from": (row.assessed_on, "the assessment"),
    }
    for name, (first, what) in follows.items():
        if first and (on := getattr(row, name)) and on < first:
            yield name, f"{day(on)} is before {what}, on {day(first)}"
