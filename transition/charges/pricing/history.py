"""Reading the stored timelines."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from transition.charges.pricing.book import RateBook
from transition.models import Case, TimelineStep
from transition.rules import steps as rules

NEW_ID = "A new schedule of charges changes its tariff ID."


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


def with_ids(steps: Sequence[rules.Step], gsp_group: str, book: RateBook) -> list[rules.Step]:
    """With each day's tariff ID, where it is known. A new schedule of charges may give a tariff another."""
    first = steps[0].on if steps else date.max
    days = {step.on for step in steps}
    days |= {each.starts_on for each in book.schedules if each.gsp_group == gsp_group and each.starts_on > first}
    found = []
    for day in sorted(days):
        step = rules.step_on(steps, day)
        terms = step.terms._replace(tariff_id=book.id_on(gsp_group, step.terms.tariff, day))
        found.append(step._replace(terms=terms) if step.on == day else rules.Step(day, terms, NEW_ID))
    return rules.applied(found)


def add_step(steps: list[Step], step: Step) -> None:
    """A later record replaces whatever was held from its day on."""
    while steps and steps[-1].on >= step.on:
        steps.pop()
    steps.append(step)
