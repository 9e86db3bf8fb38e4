"""The outbox. A message is a row, written in the same transaction as its cause."""

import uuid
from datetime import datetime

from django.db import models

from customers.models import Distributor


class Channel(models.TextChoices):
    EMAIL = "email"
    POST = "post"


class Status(models.TextChoices):
    WAITING = "waiting"
    #: A worker has it, and the mail server does not. It is safe to try again.
    CLAIMED = "claimed", "Being prepared"
    #: The mail server may have it. It is never tried again without a person's word.
    HANDING_OVER = "handing_over", "Being sent"
    SENT = "sent"
    UNKNOWN = "unknown", "May not have left"
    FAILED = "failed"
    RETURNED = "returned", "Came back"
    CANCELLED = "cancelled", "No longer needed"


IN_FLIGHT = (Status.CLAIMED, Status.HANDING_OVER)
UNSENT = (Status.WAITING, *IN_FLIGHT, Status.UNKNOWN)


class Message(models.Model):
    #: Also the local part of the Message-ID, which is the same on every attempt.
    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    key = models.CharField(max_length=200, unique=True, help_text="What it is for. No key is used twice.")
    kind = models.CharField(max_length=30)
    title = models.CharField(max_length=200)
    distributor = models.ForeignKey(Distributor, models.PROTECT, related_name="messages")
    channel = models.CharField(max_length=5, choices=Channel)
    to_name = models.CharField(max_length=200, blank=True)
    to_email = models.EmailField(blank=True)
    to_address = models.CharField(max_length=320, blank=True)
    can_be_posted = models.BooleanField(default=True, help_text="False for what is only ever an email.")
    data = models.JSONField(default=dict, help_text="The facts that it will state.")
    status = models.CharField(max_length=12, choices=Status, default=Status.WAITING)
    held = models.BooleanField(default=False, help_text="Whether it must not leave for the present.")
    created_at = models.DateTimeField()
    attempts = models.PositiveIntegerField(default=0)
    tried_at = models.DateTimeField(null=True, blank=True, help_text="When it last led an attempt.")
    deferrals = models.PositiveIntegerField(default=0, help_text="The attempts that count against its address.")
    faults = models.PositiveIntegerField(default=0, help_text="Our own faults that it has met since an email left.")
    excused = models.BooleanField(default=False, help_text="Whether its address may be used although it failed.")
    due_at = models.DateTimeField(help_text="When to try next or, while a worker has it, when its claim lapses.")
    detail = models.CharField(max_length=500, blank=True, help_text="What the mail server or a person last said.")
    sent_at = models.DateTimeField(null=True, blank=True)
    rendition = models.OneToOneField(
        "Rendition", models.PROTECT, null=True, blank=True, related_name="+", help_text="What was sent."
    )

    class Meta:
        indexes = [
            models.Index(fields=["status", "due_at"], name="messages_due"),
            models.Index(fields=["-created_at"], name="messages_newest_first"),
            models.Index(fields=["tried_at"], name="messages_tried"),
            models.Index(fields=["faults"], condition=models.Q(faults__gt=0), name="messages_faulted"),
        ]
        constraints = [
            models.CheckConstraint(
                condition=~models.Q(status="sent") | models.Q(sent_at__isnull=False, rendition__isnull=False),
                name="a_sent_message_is_kept",
            )
        ]

    def __str__(self) -> str:
        return self.title

    @property
    def is_letter(self) -> bool:
        return self.can_be_posted

    @property
    def recipient(self) -> str:
        return self.to_email if self.channel == Channel.EMAIL else self.to_address

    def mark(self, status: Status, detail: str = "") -> None:
        self.status, self.detail = status, detail[:500]

    def mark_sent(self, rendition: "Rendition", at: datetime, detail: str = "") -> None:
        self.mark(Status.SENT, detail)
        self.rendition, self.sent_at = rendition, at


class PrintRun(models.Model):
    """Letters that are printed together, and then marked as posted together."""

    distributor = models.ForeignKey(Distributor, models.PROTECT, related_name="print_runs")
    at = models.DateTimeField()
    by = models.CharField(max_length=200)
    downloaded_at = models.DateTimeField(null=True, blank=True)
    posted_on = models.DateField(null=True, blank=True)

    def __str__(self) -> str:
        return f"Print batch {self.pk}"


class Bundle(models.Model):
    """Several messages to one person, as the one letter in which they leave. Each keeps its own part as a rendition."""

    #: Of its words and its messages, so that it is not stored twice.
    digest = models.CharField(max_length=64, unique=True)
    subject = models.CharField(max_length=300)
    text = models.TextField()
    document = models.JSONField(help_text="What the PDF was made from.")
    pdf = models.FileField(max_length=200)

    def __str__(self) -> str:
        return self.subject


class Rendition(models.Model):
    """A message's exact words on one day. Dates in a letter count from the day that it leaves."""

    message = models.ForeignKey(Message, models.CASCADE, related_name="renditions")
    dated = models.DateField()
    subject = models.CharField(max_length=300)
    text = models.TextField()
    document = models.JSONField(default=dict, help_text="What the PDF was made from.")
    pdf = models.FileField(blank=True, max_length=200)
    #: What the sender needs to know once it has left, such as a date that it promised.
    facts = models.JSONField(default=dict)
    printed = models.BooleanField(default=False)
    print_run = models.ForeignKey(PrintRun, models.SET_NULL, null=True, blank=True, related_name="renditions")
    bundle = models.ForeignKey(Bundle, models.SET_NULL, null=True, blank=True, related_name="renditions")

    def __str__(self) -> str:
        return self.subject

    @property
    def whole(self) -> "Bundle | Rendition":
        """What goes in the envelope or the email."""
        return self.bundle or self
