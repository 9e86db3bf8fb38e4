"""Saving merged readings, from files or messages. A merge that was drafted earlier is used if it still holds."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from django.db import transaction
from django.utils import timezone

from customers.common._rows import Among, read_among
from customers.common.bulk import batches
from customers.models import ReadingBlock
from customers.readings._merges import Cuts, Fields
from customers.readings._summaries import summarise_months
from customers.readings.slots import first_slot, slot_after
from transition.models import Case
from transition.rules._stretch_evidence import cuts_for
from transition.workflow._drafts import Turns, overtaken
from transition.workflow.door import BATCH, take_turns


class Whereabouts(NamedTuple):
    """Of those points that are on the register."""

    sites: dict[str, int]
    cuts: Cuts

    @classmethod
    def of(cls, mpans: Collection[str]) -> "Whereabouts":
        rows = list(read_among(Case, "pk", mpans, ("pk", "point__site", "migrated_on", "protected_until")))
        # Coverage counts up to yesterday, and in summer a UTC day's last hour is on the next day by the clock.
        today = first_slot(timezone.localdate()), slot_after(timezone.localdate())
        return cls({row[0]: row[1] for row in rows}, {row[0]: (*cuts_for(*row[2:]), *today) for row in rows})


class Merged(NamedTuple):
    """A draft."""

    sites: dict[str, int]
    turns: Turns
    blocks: list[Fields]
    #: The MPANs whose readings it changes.
    changed: set[str]
    #: What it was given for each point: a count of half hours, or a digest of messages.
    given: dict[str, int]

    def still_good_for(self, sites: dict[str, int]) -> set[str]:
        """Locks these points' sites, and returns those of the points whose merges can be saved as they are."""
        lost = overtaken({pk: self.turns.get(pk, -1) for pk in sites.values()})
        return {mpan for mpan, pk in sites.items() if self.sites.get(mpan) == pk and pk not in lost}


NOT_DRAFTED = Merged({}, {}, [], set(), {})


def leave_figures_to_the_sweep(site_ids: Iterable[int]) -> None:
    Case.objects.filter(Among("point__site", site_ids), figures_on__isnull=False).update(figures_on=None)


def summarise_old_months() -> None:
    """For an upgrade from a release that kept no summaries."""
    mpans = sorted(set(ReadingBlock.objects.filter(summary=None).values_list("point", flat=True)))
    for some in batches(mpans, BATCH):
        with transaction.atomic():
            where = Whereabouts.of(some)
            take_turns(where.sites.values())
            summarise_months(where.cuts)
