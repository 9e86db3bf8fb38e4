"""Confirming many cases at once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from django.db import transaction
from django.db.models import QuerySet

from customers.actors import Actor
from customers.common.bulk import batches
from customers.common.errors import Refusal
from transition.models import Case, ExceptionRecord
from transition.rules.states import State
from transition.workflow.assessments.outcomes import Decision, confirm
from transition.workflow.derived import figures
from transition.workflow.effects.changes import change
from transition.workflow.locking import BATCH, open_sites, site_of, sites_of
from transition.workflow.operation import Operation
from transition.workflow.site_cases import SiteCases


@dataclass
class Tally:
    done: list[str] = field(default_factory=list)
    #: Why each of the others was left.
    left: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, parts: Iterable["Tally"]) -> "Tally":
        whole = cls()
        for part in parts:
            whole.done += part.done
            whole.left |= part.left
        return whole


@change("Confirm the outcome")
def confirm_named(mpans: Sequence[str], actor: Actor, decision: Decision) -> list[str]:
    """All or nothing. Returns the MPANs confirmed, with the other points on their sites."""
    done: list[str] = []
    with transaction.atomic():
        sites = {mpan: site_of(mpan) for mpan in mpans}
        with open_sites(set(sites.values()), Operation(actor)) as locked_sites:
            by_site = {site_cases.site.pk: site_cases for site_cases in locked_sites}
            for mpan, site_id in sites.items():
                if mpan not in done:
                    site_cases = by_site[site_id]
                    done += [case.mpan for case in confirm(site_cases, site_cases.case(mpan), decision)]
    return done


def confirm_clean(cases: QuerySet[Case], actor: Actor, at_band_limit: bool = False) -> Tally:
    """Each is judged on its readings as they stand now. One that needs a person is left."""
    tally, operation = Tally(), Operation(actor)
    for ids in batches(due_sites(cases), BATCH):
        with open_sites(ids, operation) as locked_sites:
            confirm_if_clean(locked_sites, tally, at_band_limit)
    return tally


def due_sites(cases: QuerySet[Case]) -> list[int]:
    return sites_of(cases.filter(state=State.ASSESSMENT_DUE).exclude(pk__in=ExceptionRecord.waiting_mpans()))


def confirm_if_clean(locked_sites: Iterable[SiteCases], tally: Tally, at_band_limit: bool = False) -> None:
    for site_cases in locked_sites:
        if due := site_cases.in_state(State.ASSESSMENT_DUE):
            try:
                decision = _at_band_limit(site_cases) if at_band_limit else Decision()
                tally.done += [case.mpan for case in confirm(site_cases, due[0], decision)]
            except Refusal as refusal:
                tally.left |= {case.mpan: str(refusal) for case in due}


def _at_band_limit(site_cases: SiteCases) -> Decision:
    """A site that needs review is given no reason, as one would let it through."""
    found = figures.quickly(site_cases)
    if found.reasons or found.band_top_kva in (None, found.recommendation.mic_kva):
        return Decision()
    return Decision(mic_kva=found.band_top_kva, reason="Headroom alone would have lifted it into a higher band.")
