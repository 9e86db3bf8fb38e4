"""What staff add for their own use."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime
from typing import Any

from django.db import models

from customers.models import MeteringPoint, Site, User
from customers.readings.series import MISSING, Series
from customers.readings.slots import start_of


class Note(models.Model):
    """Kept apart from the history, as it may have to be erased."""

    case = models.ForeignKey("Case", models.PROTECT, related_name="notes")
    follow_up = models.ForeignKey("FollowUp", models.PROTECT, null=True, blank=True, related_name="notes")
    at = models.DateTimeField()
    by = models.CharField(max_length=200)
    text = models.TextField(blank=True)
    file = models.FileField(blank=True, max_length=200)
    file_name = models.CharField(max_length=255, blank=True)

    def __str__(self) -> str:
        return self.text or self.file_name


class SetAside(models.Model):
    """A half hour that an officer has found faulty. Its reading is kept, and counts as missing."""

    point = models.ForeignKey(
        MeteringPoint,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="set_aside",
        db_index=False,
        help_text="It stays with its point on any site. With none, it applies to each point on the site.",
    )
    site = models.ForeignKey(Site, models.PROTECT, related_name="set_aside", help_text="Where the point was then.")
    slot = models.IntegerField()

    class Meta:
        ordering = ["slot"]
        constraints = [models.UniqueConstraint(fields=["point", "slot"], name="set_aside_once_for_a_point")]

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
    def on_sites(cls, site_ids: Collection[int]) -> "models.QuerySet[SetAside]":
        points = MeteringPoint.objects.filter(site__in=site_ids)
        return cls.objects.filter(models.Q(point__in=points) | models.Q(site__in=site_ids, point=None))

    @classmethod
    def by_point(cls, site_ids: Collection[int]) -> dict[str, list[int]]:
        """The slots of each point that is now on one of these sites."""
        found = defaultdict(list)
        for slot, mpan in sorted({(slot, mpan) for slot, mpan, _ in cls._applying(site_ids)}):
            found[mpan].append(slot)
        return found

    @classmethod
    def slots_of(cls, site_ids: Collection[int]) -> dict[int, list[int]]:
        """The slots that are set aside on any of each site's points."""
        found = defaultdict(list)
        for slot, site_id in sorted({(slot, site_id) for slot, _, site_id in cls._applying(site_ids)}):
            found[site_id].append(slot)
        return found

    @classmethod
    def _applying(cls, site_ids: Collection[int]) -> list[tuple[Any, ...]]:
        """Each slot, with a point to which it applies and that point's site."""
        own = cls.objects.filter(point__site__in=site_ids).values_list("slot", "point", "point__site")
        shared = cls.objects.filter(site__in=site_ids, point=None).values_list("slot", "site__points", "site")
        return [*own, *shared]


class SavedList(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="saved_lists")
    name = models.CharField(max_length=60)
    query = models.TextField()

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["user", "name"], name="one_list_for_a_name")]

    def __str__(self) -> str:
        return self.name
