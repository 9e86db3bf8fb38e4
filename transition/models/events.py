from django.db import models

from customers.models import User


class Event(models.Model):
    """A line of a case's history. The database refuses to update or delete one.

    So that a customer's details can be erased, an event never holds them.
    """

    case = models.ForeignKey("Case", models.PROTECT, related_name="events")
    at = models.DateTimeField()
    by = models.CharField(max_length=200, help_text="A person or a job.")
    user = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+", db_index=False)
    action = models.CharField(max_length=40)
    from_state = models.CharField(max_length=20, blank=True)
    to_state = models.CharField(max_length=20)
    supplier = models.CharField(max_length=60, blank=True, help_text="Who supplied the point at the time.")
    text = models.TextField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.text
