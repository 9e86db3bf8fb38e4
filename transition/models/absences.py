from collections.abc import Collection
from datetime import date

from django.db import models

from customers.models import Role, User


class Absence(models.Model):
    """Someone's time away. Their cases stay theirs, and their deputy gets the work on them meanwhile."""

    user = models.OneToOneField(User, models.CASCADE, primary_key=True, related_name="absence")
    deputy = models.ForeignKey(User, models.CASCADE, related_name="+")
    first_day = models.DateField()
    last_day = models.DateField()

    class Meta:
        constraints = [
            models.CheckConstraint(condition=models.Q(first_day__lte=models.F("last_day")), name="an_absence_has_days"),
            models.CheckConstraint(condition=~models.Q(user=models.F("deputy")), name="a_deputy_is_someone_else"),
        ]

    def __str__(self) -> str:
        return f"{self.user} is away"

    @classmethod
    def cover_on(cls, today: date) -> dict[int, int | None]:
        """Who does the work of each person who is away. None is the whole team.

        A deputy who is away too passes it on. It falls to the team if that comes full circle, or a deputy has lost
        their role.
        """
        away = cls.objects.filter(first_day__lte=today, last_day__gte=today).select_related("user", "deputy")
        deputies = {each.user_id: each.deputy_id if can_stand_in(each.deputy, each.user) else None for each in away}
        return {pk: _last_in_line(pk, deputies) for pk in deputies}

    @classmethod
    def queue_of(cls, user: User, today: date) -> set[int | None]:
        """The owners whose work is this person's today. None stands for cases that have no owner."""
        return {user.pk, None, *(pk for pk, cover in cls.cover_on(today).items() if cover in (user.pk, None))}


def can_stand_in(deputy: User, user: User) -> bool:
    return all(deputy.holds(Role.OFFICER, pk) for pk in user.distributor_ids(Role.OFFICER))


def owned_by(owners: Collection[int | None]) -> models.Q:
    """For cases and follow-ups alike."""
    named = models.Q(owner__in=sorted(pk for pk in owners if pk))
    return named | models.Q(owner=None) if None in owners else named


def _last_in_line(pk: int, deputies: dict[int, int | None]) -> int | None:
    cover: int | None = pk
    for _ in range(len(deputies) + 1):
        if cover is None or cover not in deputies:
            return cover
        cover = deputies[cover]
    return None
