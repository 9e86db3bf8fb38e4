"""What storing readings needs of the cases, whether the readings come in files or in messages."""

from collections.abc import Collection, Iterable

from django.utils import timezone

from customers.common.bulk import batches
from customers.models import MeteringPoint
from customers.readings.merges import Cuts
from customers.readings.slots import first_slot, slot_after
from transition.models import Case
from transition.rules.segment_evidence import cuts_for


def site_ids(mpans: Iterable[str]) -> dict[str, int]:
    """The site of each that is on the register."""
    points = (MeteringPoint.objects.filter(pk__in=some).values_list("pk", "site") for some in batches(mpans, 900))
    return {mpan: site for some in points for mpan, site in some}


def cuts_of(mpans: Collection[str]) -> Cuts:
    """Where each point's summaries must be cut, for its recommendation to be added up from them."""
    # Coverage counts up to yesterday, and in summer a UTC day's last hour is on the next day by the clock.
    today = first_slot(timezone.localdate()), slot_after(timezone.localdate())
    rows = Case.objects.filter(pk__in=mpans).values_list("pk", "migrated_on", "protected_until")
    return {mpan: (*cuts_for(migrated_on, until), *today) for mpan, migrated_on, until in rows}


def leave_figures_to_the_sweep(sites: Iterable[int]) -> None:
    Case.objects.filter(point__site__in=set(sites), figures_on__isnull=False).update(figures_on=None)
