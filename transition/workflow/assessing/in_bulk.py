"""Confirming many cases at once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial

from django.db import transaction
from django.db.models import QuerySet

from customers.actors import Actor
from customers.common._crew import share_out
from customers.common.bulk import batches
from customers.common.errors import Refusal
from transition.models import Case
from transition.rules.states import State
from transition.workflow._drafts import work_on
from transition.workflow.assessing.outcomes import Decision, confirm
from transition.workflow.door import BATCH, open_sites, site_of
from transition.workflow.dossier import Dossier, Run
from transition.workflow.record import figures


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


def confirm_named(mpans: Sequence[str], actor: Actor, decision: Decision) -> list[str]:
    """All or nothing. Returns the MPANs confirmed, with the other points on their sites."""
    done: list[str] = []
    with transaction.atomic():
        sites = {mpan: site_of(mpan) for mpan in mpans}
        with open_sites(set(sites.values()), Run(actor)) as dossiers:
            by_site = {dossier.site.pk: dossier for dossier in dossiers}
            for mpan, site_id in sites.items():
                if mpan not in done:
                    dossier = by_site[site_id]
                    done += [case.mpan for case in confirm(dossier, dossier.case(mpan), decision)]
    return done


def confirm_clean(cases: QuerySet[Case], actor: Actor, at_band_limit: bool = False) -> Tally:
    """Each is judged on its readings as they stand now. One that needs a person is left."""
    work = partial(work_on, run=Run(actor), step=partial(_confirm_site, at_band_limit))
    return Tally.of(each for some in share_out(work, batches(due_sites(cases), BATCH)) for each in some)


def _confirm_site(at_band_limit: bool, dossier: Dossier) -> Tally:
    confirm_if_clean([dossier], tally := Tally(), at_band_limit)
    return tally


def due_sites(cases: QuerySet[Case]) -> list[int]:
    return sorted(set(cases.filter(state=State.ASSESSMENT_DUE).values_list("point__site", flat=True)))


def confirm_if_clean(dossiers: Iterable[Dossier], tally: Tally, at_band_limit: bool = False) -> None:
    for dossier in dossiers:
        if due := dossier.in_state(State.ASSESSMENT_DUE):
            try:
                decision = _at_band_limit(dossier) if at_band_limit else Decision()
                tally.done += [case.mpan for case in confirm(dossier, due[0], decision)]
            except Refusal as refusal:
                tally.left |= {case.mpan: str(refusal) for case in due}


def _at_band_limit(dossier: Dossier) -> Decision:
    """A site that needs review is given no reason, as one would let it through."""
    found = figures.quickly(dossier)
    if found.reasons or found.band_top_kva in (None, found.recommendation.mic_kva):
        return Decision()
    return Decision(mic_kva=found.band_top_kva, reason="Headroom alone would have lifted it into a higher band.")
