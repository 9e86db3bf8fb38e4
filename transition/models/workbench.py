"""What staff add for their own use."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime

from django.db import models

from customers.models import Site, User
from customers.readings.series import MISSING, Series
from customers.readings.slots import start_of


class Note(models.Model):
    """Kept apart from the history, as it may have to be erased."""

    case = models.ForeignKey("Case", models.PROTECT, related_name="notes")
    at = models.DateTimeField()
    by = models.CharField(max_length=200)
    text = models.TextField(blank=True)
    file = models.FileField(blank=True, max_length=200)
    file_name = models.CharField(max_length=255, blank=True)

    def __str__(self) -> str:
        return self.text or self.file_name


class SetAside(models.Model):
    """A half hour that an officer has found faulty. Its reading is kept, and counts as missing."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="set_aside", db_index=False)
    slot = models.IntegerField()

    class Meta:
        ordering = ["slot"]
        constraints = [models.UniqueConstraint(fields=["site", "slot"], name="set_aside_once")]

    def __str__(self) -> str:
        return str(self.at)

    @property
    def at(self) -> datetime:
        return start_of(self.slot)

    @staticmethod
    def without(series: Series, slots: Collection[int]) -> Series:
        """Blanks these half hours, in place."""
        series.values[:, [slot - series.start for slot in slots if series.start <= slot < series.stop]] = MISSING
        return series

    @classmethod
    def slots_of(cls, site_ids: Collection[int]) -> dict[int, list[int]]:
        found = defaultdict(list)
        for site_id, slot in cls.objects.filter(site__in=site_ids).values_list("site", "slot"):
            found[site_id].append(slot)
        return found


class SavedList(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="saved_lists")
    name = models.CharField(max_length=60)
    query = models.TextField()

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["user", "name"], name="one_list_for_a_name")]

    def __str__(self) -> str:
        return self.name
