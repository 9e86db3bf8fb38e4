"""Timelines as the rows of an export."""

from collections.abc import Iterable, Iterator
from datetime import timedelta
from functools import cache

from customers.common.bulk import batches
from customers.files.export import Row
from transition.charges.pricing.book import RateBook
from transition.charges.pricing.history import records_for_ids, with_ids
from transition.models import Case, TimelineStep
from transition.rules.facts import FactRecord
from transition.rules.steps import Step

HEADINGS = ("mpan", "from", "to", "tariff", "tariff_id", "mic_kva", "band", "supplier", "site")


def tariff_rows(cases: Iterable[Case]) -> Iterator[Row]:
    """Days outside Part 4 have no row. What is unknown is None, and so is the end of a row that runs on."""
    book_of = cache(RateBook)
    for some in batches(cases, 900):
        stored = TimelineStep.steps_of([case.mpan for case in some])
        records: dict[str, FactRecord] = {}
        for pk in {case.distributor_id for case in some}:
            records |= records_for_ids([case.mpan for case in some if case.distributor_id == pk], book_of(pk))
        for case in some:
            book, record = book_of(case.distributor_id), records.get(case.mpan)
            for span in spans(with_ids(stored[case.mpan], case.point.gsp_group, book, record)):
                row = {"mpan": case.mpan, **span}
                if row["tariff"]:
                    yield {heading: row[heading] or None for heading in HEADINGS}


def spans(steps: list[Step]) -> Iterator[Row]:
    ends = [*(step.on - timedelta(1) for step in steps[1:]), None]
    for step, last in zip(steps, ends, strict=False):
        yield {"from": step.on, "to": last, "why": step.why, "ground": step.ground, **step.terms._asdict()}
