"""The national band limits: those shipped with Part4, and those that an administrator has added."""

from transition.models.charging import AddedLimits
from transition.rules.bands import PUBLISHED_LIMITS, Group, Limits

PUBLISHED_SOURCE = "The Residual Charging Bands sheet of distributors' schedules of charges, 2025/26 to 2027/28"


def known_limits() -> list[Limits]:
    return [limits for limits, _ in limits_with_sources()]


def limits_with_sources() -> list[tuple[Limits, str]]:
    found = {(limits.starts_on, limits.group): (limits, PUBLISHED_SOURCE) for limits in PUBLISHED_LIMITS}
    for row in AddedLimits.objects.order_by("starts_on", "id"):
        limits = Limits(Group(row.group), row.starts_on, (row.band_1_top, row.band_2_top, row.band_3_top))
        found[limits.starts_on, limits.group] = limits, row.source
    return list(found.values())
