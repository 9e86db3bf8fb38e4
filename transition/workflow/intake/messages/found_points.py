"""The queue of found points, and an officer's word on whether Part 4 covers them."""

from collections.abc import Sequence

from django.db import transaction
from django.db.models import QuerySet

from customers.actors import Actor
from customers.common.bulk import batches
from transition.models import Case, Flag
from transition.rules.facts import START, FactSource, Kind
from transition.rules.found_points import is_undecided
from transition.workflow.effects.changes import change
from transition.workflow.guards import require_reason
from transition.workflow.locking import BATCH, open_sites, sites_of
from transition.workflow.operation import Operation


def waiting(cases: QuerySet[Case]) -> QuerySet[Case]:
    return cases.filter(pk__in=Flag.objects.filter(kind=Flag.Kind.COVER_UNDECIDED, cleared_at=None).values("case"))


@change("Decide whether Part 4 covers them")
@transaction.atomic
def decide_cover(mpans: Sequence[str], actor: Actor, is_covered: bool, reason: str) -> int:
    """The answer holds from each point's migration. Returns how many were still waiting, as others are left alone."""
    reason, chosen, operation, decided = require_reason(reason, "this decision"), set(mpans), Operation(actor), 0
    text = f"{'Part 4 covers it' if is_covered else 'It was half-hourly already'}. Reason: {reason}"
    sites = {pk for some in batches(chosen, 900) for pk in sites_of(Case.objects.filter(pk__in=some))}
    for ids in batches(sorted(sites), BATCH):
        with open_sites(ids, operation, refresh=False) as locked_sites:
            for site_cases in locked_sites:
                for case in site_cases.cases:
                    if case.mpan in chosen and is_undecided(site_cases.facts(case)):
                        answer = {Kind.ALREADY_HALF_HOURLY: (not is_covered, START)}
                        site_cases.add_facts(case, FactSource.STAFF, answer, reason=reason)
                        site_cases.record(case, "cover", text)
                        site_cases.clear_flags([] if is_covered else [case], Flag.Kind.FOUND_IN_FEED)
                        site_cases.site_has_changed()
                        decided += 1
    return decided
