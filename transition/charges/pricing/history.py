"""Reading the stored timelines."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from customers.terms import Voltage
from transition.charges.pricing.book import RateBook
from transition.models import Case, Statement, TimelineStep
from transition.rules import steps as rules
from transition.rules.facts import FactRecord, Kind

NEW_ID = "A new schedule of charges changes its tariff ID."
NEW_VOLTAGE = "A change of voltage changes its tariff ID."
GIVE_THE_VOLTAGE = (Kind.VOLTAGE, Kind.CONNECTION_TYPE)


class Step(NamedTuple):
    """How a point stands from a day on. A blank tariff is outside Part 4."""

    on: date
    tariff: str
    supplier: str


def timelines(distributor_id: str) -> Iterator[tuple[str, int, list[Step]]]:
    """Each MPAN, its site and its steps, with a site's points together."""
    cases = Case.objects.filter(distributor=distributor_id)
    stored = TimelineStep.steps_of(cases)
    for site, mpan in sorted(cases.values_list("point__site", "pk")):
        if steps := stored.get(mpan):
            yield mpan, site, [Step(step.on, step.terms.tariff, step.terms.supplier) for step in steps]


def with_ids(
    steps: Sequence[rules.Step], gsp_group: str, book: RateBook, record: FactRecord | None = None
) -> list[rules.Step]:
    """With each day's tariff ID, where it is known. A new schedule of charges, or a new voltage, may change it.

    `record` gives the point's voltage on each day. Without one, it is taken as LV.
    """
    first, record = steps[0].on if steps else date.max, record if book.tells_voltages_apart else None
    causes = {fact.on: NEW_VOLTAGE for kind in GIVE_THE_VOLTAGE for fact in record.of(kind)} if record else {}
    causes |= {each.starts_on: NEW_ID for each in book.schedules if each.gsp_group == gsp_group}
    found = []
    for day in sorted({step.on for step in steps} | {day for day in causes if day > first}):
        step, voltage = rules.step_on(steps, day), record.attributes(day).voltage if record else Voltage.LV
        terms = step.terms._replace(tariff_id=book.id_on(gsp_group, step.terms.tariff, day, voltage))
        found.append(step._replace(terms=terms) if step.on == day else rules.Step(day, terms, causes[day]))
    return rules.applied(found)


def records_for_ids(mpans: Collection[str], book: RateBook) -> dict[str, FactRecord]:
    """For `with_ids`. None is read where the voltage could make no difference."""
    return Statement.records_of(mpans) if book.tells_voltages_apart else {}


def add_step(steps: list[Step], step: Step) -> None:
    """A later record replaces whatever was held from its day on."""
    while steps and steps[-1].on >= step.on:
        steps.pop()
    steps.append(step)
