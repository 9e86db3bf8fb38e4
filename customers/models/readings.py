from django.db import models

from customers.models.points import MeteringPoint


class ReadingBlock(models.Model):
    """One point's readings for one UK calendar month, packed by `customers.readings.codec`."""

    point = models.ForeignKey(MeteringPoint, models.PROTECT, related_name="blocks", db_index=False)
    month = models.DateField(help_text="The first day of the month.")
    half_hours = models.PositiveSmallIntegerField(help_text="How many have an active reading.")
    actual_half_hours = models.PositiveSmallIntegerField()
    wh = models.BigIntegerField(help_text="Active import.")
    peak_wh = models.PositiveIntegerField(help_text="The highest active import in a half hour.")
    uploads = models.JSONField(default=list, help_text="The IDs of the uploads that changed this block.")
    withdrawn = models.JSONField(
        null=True, blank=True, help_text="The slots whose actual reading has since been issued again as an estimate."
    )
    data = models.BinaryField()
    sent = models.BinaryField(null=True, help_text="When messages sent its readings; see `customers.messages.merging`.")
    summary = models.BinaryField(null=True, help_text="See `customers.readings.segments`. Without it, `data` is read.")
    data_check = models.BigIntegerField(null=True, help_text="See `customers.readings.integrity`.")
    summary_check = models.BigIntegerField(null=True)
    lost = models.JSONField(
        null=True, blank=True, help_text="After damage: how many half hours it had held, and the slot after the last."
    )

    class Meta:
        indexes = [
            # It holds the summaries, so that reading them does not page the readings in.
            models.Index(fields=["point", "month", "summary", "summary_check"], name="checked_summaries"),
            models.Index(fields=["point"], condition=models.Q(data_check=None), name="months_to_backfill"),
        ]
        constraints = [models.UniqueConstraint(fields=["point", "month"], name="one_block_a_month")]

    def __str__(self) -> str:
        return f"{self.point_id} {self.month:%Y-%m}"
