"""What the feeds have delivered."""

from django.db import models

from customers.common.fields import WordsField


class TakenMessage(models.Model):
    """So that a message which comes again changes nothing."""

    digest = models.BigIntegerField(primary_key=True)
    kept_until = models.DateField(
        null=True, blank=True, db_index=True, help_text="A registration message is kept for good."
    )

    def __str__(self) -> str:
        return f"Message {self.digest:x}"


class HeldMessage(models.Model):
    """A message whose point is not yet known, or an event whose day has not yet come."""

    digest = models.BigIntegerField(primary_key=True)
    mpan = models.CharField(max_length=13, db_index=True)
    event = models.CharField(max_length=60)
    held_on = models.DateField(db_index=True)
    not_before = models.DateField(null=True, blank=True, db_index=True, help_text="Null if it waits for its point.")
    message = models.BinaryField(help_text="A `customers.messages.message.IndustryMessage`.")

    def __str__(self) -> str:
        return f"{self.event} for {self.mpan}"


class Delivery(models.Model):
    """A file that a feed brought, or an hour of one distributor's requests."""

    class Way(models.TextChoices):
        INBOX = "inbox", "The drop folder"
        DIP = "dip", "The DIP adapter"
        COMMAND = "command", "The command line"
        UPLOAD = "upload", "The upload page"

    way = models.CharField(max_length=10, choices=Way)
    key = models.CharField(
        max_length=100, unique=True, null=True, blank=True, help_text="So that nothing counts twice."
    )
    name = models.CharField(max_length=255)
    at = models.DateTimeField()
    distributors = WordsField(help_text="Those whose staff see it. With none, all do.")
    counts = models.JSONField(default=dict)
    #: Why it, or some of its messages, were refused.
    reasons = models.JSONField(default=list)
    #: What was dropped from the messages that were taken.
    notes = models.JSONField(default=list)
    refused = models.PositiveIntegerField(default=0)
    kept_as = models.CharField(max_length=255, blank=True, help_text="Its name in the folder of refused files.")
    try_again = models.BooleanField(default=False)
    dealt_with = models.BooleanField(default=False, help_text="Whether a person has seen to its refusal.")
    was_last = models.BooleanField(default=False, help_text="Whether a person has said that its feed was stopped.")

    class Meta:
        ordering = ["-at", "-id"]
        indexes = [models.Index(fields=["way", "-at"], name="deliveries_by_way")]
        verbose_name_plural = "deliveries"

    def __str__(self) -> str:
        return self.name

    @classmethod
    def seen_by(cls, distributor_ids: list[str]) -> "models.QuerySet[Delivery]":
        ours = (("distributors__contains", pk) for pk in distributor_ids)
        return cls.objects.filter(models.Q(("distributors", ""), *ours, _connector=models.Q.OR))
