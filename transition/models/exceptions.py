from django.db import models

from customers.common.fields import WordsField
from customers.models import User
from transition.models.machine import Case


class ExceptionRecord(models.Model):
    """A person's change that is an exception, as `rules.exceptions` has it. It may be made, or only asked for."""

    class Status(models.TextChoices):
        WAITING = "waiting", "Waiting for approval"
        APPROVED = "approved"
        DECLINED = "declined"
        MADE = "made", "Made by one person"

    at = models.DateTimeField()
    by = models.CharField(max_length=200)
    user = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    title = models.CharField(max_length=100)
    reason = models.TextField(blank=True)
    distributors = WordsField()
    cases = models.ManyToManyField(Case, related_name="exceptions")
    effect = models.JSONField(default=list, help_text="A `CaseEffect` for each of its cases.")
    call = models.JSONField(null=True, blank=True, help_text="What approving it will do. It is kept only until then.")
    status = models.CharField(max_length=10, choices=Status, db_index=True)
    decided_by = models.CharField(max_length=200, blank=True)
    decided_at = models.DateTimeField(null=True, blank=True)
    answer = models.TextField(blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Exception {self.pk}"

    def get_absolute_url(self) -> str:
        return f"/exceptions/{self.pk}/"

    @classmethod
    def seen_by(cls, distributor_ids: list[str]) -> "models.QuerySet[ExceptionRecord]":
        ours = (("distributors__contains", pk) for pk in distributor_ids)
        return cls.objects.filter(models.Q(("pk__in", []), *ours, _connector=models.Q.OR))

    @classmethod
    def waiting_mpans(cls) -> "models.QuerySet[ExceptionRecord, dict[str, str]]":
        return cls.objects.filter(status=cls.Status.WAITING, cases__isnull=False).values("cases")
