"""What billing has said back: what it holds, and the rows that it has rejected."""

from collections import defaultdict
from collections.abc import Collection, Sequence

import msgspec
from django.db import models

from customers.models import Distributor
from transition.models.charging.billing import BatchRow
from transition.rules.steps import Step


class Reconciliation(models.Model):
    """One comparison of an extract from billing with the timelines."""

    distributor = models.ForeignKey(Distributor, models.PROTECT, related_name="reconciliations")
    at = models.DateTimeField()
    by = models.CharField(max_length=200)
    name = models.CharField(max_length=255)
    points = models.PositiveIntegerField()
    is_opening = models.BooleanField(default=False)
    differences = models.JSONField(default=list)
    billed = models.JSONField(default=dict, help_text="What the extract said of each point that differs.")
    corrected_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Reconciliation {self.pk}"

    def get_absolute_url(self) -> str:
        return f"/billing/reconciliations/{self.pk}/"


class BillingPosition(models.Model):
    """What an extract has shown billing to hold for a point. It takes the place of the rows that went before it."""

    case = models.OneToOneField("Case", models.PROTECT, primary_key=True, related_name="billing_position")
    after_row = models.PositiveBigIntegerField(help_text="The ID of the last row of any batch at that time.")
    steps = models.JSONField()

    def __str__(self) -> str:
        return f"What billing holds for {self.pk}"

    @classmethod
    def of(cls, mpan: str, after_row: int, steps: Sequence[Step]) -> "BillingPosition":
        return cls(case_id=mpan, after_row=after_row, steps=msgspec.to_builtins(steps))

    @classmethod
    def read(cls, mpans: Collection[str]) -> dict[str, tuple[int, list[Step]]]:
        rows = cls.objects.filter(case__in=mpans).values_list("case", "after_row", "steps")
        return {mpan: (after_row, msgspec.convert(steps, list[Step])) for mpan, after_row, steps in rows}

    @classmethod
    def steps_held(cls, mpans: Collection[str]) -> dict[str, list[Step]]:
        """Each point's position, if it has one, and then its later rows."""
        positions = cls.read(mpans)
        found = defaultdict(list, BatchRow.steps_of([mpan for mpan in mpans if mpan not in positions]))
        found |= {mpan: steps for mpan, (_, steps) in positions.items()}
        for row in BatchRow.objects.filter(case__in=list(positions)).order_by("pk"):
            found[row.case_id] += [row.step] * (row.pk > positions[row.case_id][0])
        return found


class Rejection(models.Model):
    row = models.OneToOneField(BatchRow, models.PROTECT, primary_key=True, related_name="rejection")
    at = models.DateTimeField()
    by = models.CharField(max_length=200)
    reason = models.TextField()

    def __str__(self) -> str:
        return self.reason
