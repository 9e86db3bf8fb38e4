import uuid

from django.db import models

from customers.models import User


class Job(models.Model):
    """An upload, bulk work or a change that must be shown first. It is rehearsed before it is saved."""

    class Kind(models.TextChoices):
        REGISTER = "register"
        READINGS = "readings"
        MESSAGES = "messages"
        CONTACTS = "contacts"
        TARIFFS = "tariffs", "Schedule of charges"
        DECISIONS = "decisions", "Earlier decisions"
        EXTRACT = "extract", "Billing's extract"
        TARIFF_IDS = "tariff_ids", "Tariff IDs' descriptions"
        SUPPLIERS = "suppliers", "Suppliers' names"
        ASSIGN = "assign", "Assign cases"
        CONFIRM = "confirm", "Confirm clean cases"
        CHASE = "chase", "Chase suppliers"
        OVER_MIC = "over_mic", "Write to sites that exceed their MIC"
        UNDER_MIC = "under_mic", "Write to sites that use little of their MIC"
        CHANGE = "change"
        PRINT = "print", "Make a print batch"
        POST = "post", "Mark a print batch as posted"

    class Status(models.TextChoices):
        WAITING = "waiting"
        RUNNING = "running"
        REHEARSED = "rehearsed", "Ready to check"
        DONE = "done"
        REFUSED = "refused", "Not done"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    kind = models.CharField(max_length=10, choices=Kind)
    user = models.ForeignKey(User, models.PROTECT, related_name="jobs")
    created_at = models.DateTimeField()
    #: Kept only until it is no longer needed.
    file = models.FileField(blank=True, max_length=200)
    name = models.CharField(max_length=255, blank=True)
    options = models.JSONField(default=dict)
    for_real = models.BooleanField(default=False, help_text="False while it is being rehearsed.")
    status = models.CharField(max_length=10, choices=Status, default=Status.WAITING, db_index=True)
    version = models.PositiveSmallIntegerField(default=0, help_text="It rises each time that the job is run again.")
    attempts = models.PositiveSmallIntegerField(default=0)
    started_at = models.DateTimeField(null=True, blank=True)
    due_at = models.DateTimeField(
        null=True, blank=True, help_text="When it was queued or, while a worker has it, when its lease lapses."
    )
    overdue = models.BooleanField(
        default=False, help_text="Whether its lease has lapsed once, and is on its last chance."
    )
    saved = models.JSONField(default=dict, help_text="What it has saved so far, written in the same transaction.")
    result = models.JSONField(default=dict)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name or self.options.get("call", {}).get("title") or self.get_kind_display()

    def get_absolute_url(self) -> str:
        return f"/jobs/{self.pk}/"

    @property
    def is_busy(self) -> bool:
        return self.status in (self.Status.WAITING, self.Status.RUNNING)


class EffectLine(models.Model):
    """What a job would do, or has done, to one case."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="lines")
    mpan = models.CharField(max_length=13)
    digest = models.CharField(max_length=16, help_text="Of the whole effect, of which a supplier is shown only part.")
    effect = models.TextField(blank=True, help_text="A `CaseEffect` as JSON. Blank if its owner may not see it.")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.mpan
