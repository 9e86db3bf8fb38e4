"""The part of an upgrade that needs today's code, and so follows the last migration.

What is left to do is told from the data, so an upgrade that was interrupted carries on from where it stopped.
"""

from django.db import connection, transaction

from customers.actors import Actor
from customers.common.bulk import batches
from customers.models import ReadingBlock
from customers.readings.month_summaries import check_old_months
from transition.models import Case
from transition.models.listing import search_text_of
from transition.models.loading import cases_on
from transition.workflow.intake.stored_readings import cuts_of, site_ids
from transition.workflow.isolating import change_each
from transition.workflow.locking import BATCH, sites_of, take_locks
from transition.workflow.operation import Operation


def finish_upgrade() -> None:
    _rewrite_search_text()
    unchecked = ReadingBlock.objects.filter(data_check=None).values_list("point", flat=True)
    for mpans in batches(sorted(set(unchecked)), BATCH):
        with transaction.atomic():
            take_locks(site_ids(mpans).values())
            check_old_months(cuts_of(mpans))
    backfill(Actor("Upgrade"))


def _rewrite_search_text() -> None:
    """What was stored before release 0.4.0 does not begin with a space."""
    for ids in batches(sites_of(Case.objects.exclude(search__startswith=" ")), BATCH):
        with transaction.atomic(), connection.cursor() as cursor:
            take_locks(ids)
            rows = [(search_text_of(case), case.mpan) for case in cases_on(ids)]
            cursor.executemany("UPDATE transition_case SET search = %s WHERE point_id = %s", rows)


def backfill(actor: Actor) -> None:
    """Opening a site is enough to give each case that release 0.1.0 stored its timeline."""
    operation = Operation(actor)
    for ids in batches(sites_of(Case.objects.filter(timeline_on=None)), BATCH):
        change_each(ids, operation, lambda _: 0, refresh=False)
