"""Steps of tariff, and the one rule by which billing applies them.

In order, each replaces all that is held for its MPAN from its date on. One with no tariff takes those days back.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple


class Terms(NamedTuple):
    """What a point is charged on, and to whom. With no tariff, it is outside Part 4 and all are blank."""

    tariff: str = ""
    mic_kva: Decimal | None = None
    band: int | None = None
    supplier: str = ""
    site: str = ""
    tariff_id: str = ""

    @property
    def charged(self) -> "Terms":
        """Without whom it is charged to, and how it is named."""
        return Terms(self.tariff, self.mic_kva, self.band)


OUTSIDE = Terms()


class Step(NamedTuple):
    on: date
    terms: Terms
    why: str = ""
    #: The ground in Schedule 32 para 6.1, where there is one.
    ground: str = ""


_BEFORE_ANY = Step(date.min, OUTSIDE)


def applied(steps: Iterable[Step]) -> list[Step]:
    """What is held after the one rule. Neighbours differ."""
    held: list[Step] = []
    for step in steps:
        while held and held[-1].on >= step.on:
            held.pop()
        if step.terms != (held[-1].terms if held else OUTSIDE):
            held.append(step)
    return held


def step_on(steps: Sequence[Step], day: date) -> Step:
    for step in reversed(steps):
        if step.on <= day:
            return step
    return _BEFORE_ANY


def charged(steps: Iterable[Step]) -> list[Step]:
    """The changes of tariff or MIC alone."""
    return applied(Step(on, terms.charged, why, ground) for on, terms, why, ground in steps)


def first_difference(held: Sequence[Step], wanted: Sequence[Step], since: date = date.min) -> date | None:
    if held == wanted:
        return None
    days = sorted({since, *(step.on for step in (*held, *wanted) if step.on > since)})
    return next((day for day in days if step_on(held, day).terms != step_on(wanted, day).terms), None)


def with_missing_ids(held: Sequence[Step], wanted: Sequence[Step]) -> list[Step]:
    """For what an extract has shown billing to hold. A tariff ID that neither side knew then is no difference."""
    found = []
    for step in held:
        terms = step_on(wanted, step.on).terms
        found.append(step._replace(terms=terms) if step.terms == terms._replace(tariff_id="") else step)
    return found


def restated(wanted: Sequence[Step], day: date) -> list[Step]:
    """The steps that bring whatever is held to `wanted`, from this day on."""
    first = step_on(wanted, day)
    if first.on != day:
        instead = "The earlier terms carry on" if first.terms.tariff else "Part 4 does not apply"
        first = Step(day, first.terms, f"A correction. {instead} from this day.")
    return [first, *(step for step in wanted if step.on > day)]


def difference(held: Sequence[Step], wanted: Sequence[Step], since: date = date.min) -> list[Step]:
    """The steps to apply to `held` so that it equals `wanted` on every day from `since`."""
    day = first_difference(held, wanted, since)
    return [] if day is None else restated(wanted, day)
