"""A billing system, which knows only the rows that it is handed and the one rule for applying them."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

from customers.actors import COMMAND_LINE
from transition.charges.billing.batching import make_batch
from transition.charges.reports.billing import batch_rows
from transition.charges.reports.tariff_rows import tariff_rows
from transition.models import Case
from transition.models.charging import Batch

AGGREGATED = "Non-Domestic Aggregated or CT Band {}".format


class Bill(NamedTuple):
    tariff: str
    mic_kva: object
    band: object
    supplier: object
    site: object
    tariff_id: object


class Billing:
    def __init__(self):
        self.held, self.seen = defaultdict(list), {}

    def collect(self):
        """Asks for a batch, and applies those that it has not seen. Returns their rows."""
        make_batch("22", COMMAND_LINE)
        new = []
        for batch in Batch.objects.exclude(number__in=self.seen).order_by("number"):
            self.seen[batch.number] = list(batch_rows(batch))
            new += self.seen[batch.number]
        for row in new:
            self.apply(row)
        return new

    def apply(self, row):
        on, terms = row["effective_from"], [row[name] for name in ("mic_kva", "band", "supplier", "site")]
        bill = row["new_tariff"] and Bill(row["new_tariff"], *terms, row["new_tariff_id"])
        self.held[row["mpan"]] = [*(step for step in self.held[row["mpan"]] if step[0] < on), (on, bill)]

    def on(self, point, day):
        return next((bill for since, bill in reversed(self.held[point]) if since <= day), None)

    def steps(self, point, *fields):
        """Each change in these fields. A day outside Part 4 has None."""
        found = [(date.min, None)]
        for on, bill in self.held[point]:
            terms = bill and tuple(getattr(bill, name) for name in fields or Bill._fields)
            if terms != found[-1][1]:
                found.append((on, terms))
        return [(on, *(terms or [None])) for on, terms in found[1:]]

    def spans(self, point):
        """In the form of `exported`."""
        steps = self.steps(point)
        ends = [date.fromordinal(step[0].toordinal() - 1) for step in steps[1:]] + [None]
        return [(step[0], end, *step[1:]) for step, end in zip(steps, ends, strict=False) if step[1]]


def exported():
    """What `export_tariffs` gives, by MPAN."""
    found = defaultdict(list)
    for row in tariff_rows(Case.objects.select_related("point").order_by("pk")):
        found[row["mpan"]].append(tuple(row[name] for name in ("from", "to", *Bill._fields)))
    return found
