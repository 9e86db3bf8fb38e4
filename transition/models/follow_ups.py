from django.db import models

from customers.models import User
from transition.rules.follow_ups import FollowUpKind


class FollowUp(models.Model):
    """Something on a case that waits on somebody. Its words and files are notes, so that they can be erased."""

    case = models.ForeignKey("Case", models.PROTECT, related_name="follow_ups")
    kind = models.CharField(max_length=20, choices=[(kind.value, kind.label) for kind in FollowUpKind])
    opened_at = models.DateTimeField()
    due_on = models.DateField()
    owner = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="follow_ups")
    #: The MIC that it is about, if any.
    mic_kva = models.DecimalField(max_digits=9, decimal_places=2, null=True, blank=True)
    #: Network planning's answer: the most that the connection can carry.
    carries_kva = models.DecimalField(max_digits=9, decimal_places=2, null=True, blank=True)
    #: The last of its kind's stages that it has reached.
    stage = models.CharField(max_length=15, blank=True)
    closed_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["due_on", "id"]
        indexes = [models.Index(fields=["due_on"], condition=models.Q(closed_at=None), name="open_follow_ups")]

    def __str__(self) -> str:
        return self.get_kind_display()

    @classmethod
    def still_open(cls) -> "models.QuerySet[FollowUp]":
        return cls.objects.filter(closed_at=None)
