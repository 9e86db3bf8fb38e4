"""Unattended work on a batch of sites, in which one site that raises an error cannot stop the rest."""

import logging
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from django.db import InterfaceError, OperationalError

from customers.actors import Actor
from transition.models import Case, Flag
from transition.workflow.locking import open_sites
from transition.workflow.operation import Operation
from transition.workflow.site_cases import SiteCases

log = logging.getLogger(__name__)

K = TypeVar("K")
R = TypeVar("R")
#: Changes one site, and returns how many things it did.
Step = Callable[[SiteCases], int]


def halving(keys: Sequence[K], attempt: Callable[[Sequence[K]], R]) -> tuple[list[R], list[K]]:
    """The results, and the keys that raise. A batch that raises is halved, until each of those is alone."""
    try:
        return [attempt(keys)], []
    except (OperationalError, InterfaceError):
        # The database is at fault and not a case.
        raise
    except Exception:
        if len(keys) == 1:
            log.exception("Part4 met an error with %s, and goes on without it.", keys[0])
            return [], list(keys)
    first, second = halving(keys[: len(keys) // 2], attempt), halving(keys[len(keys) // 2 :], attempt)
    return first[0] + second[0], first[1] + second[1]


def change_each(ids: Sequence[int], operation: Operation, step: Step, refresh: bool = True) -> tuple[int, list[int]]:
    """How much the step did, and the sites that have been set aside."""

    def attempt(some: Sequence[int]) -> int:
        with open_sites(some, operation, refresh=refresh) as locked_sites:
            for site_cases in locked_sites:
                site_cases.clear_flags(site_cases.cases, Flag.Kind.SET_ASIDE)
            return sum(map(step, locked_sites))

    counts, failed = halving(ids, attempt)
    set_aside(failed, operation.actor)
    return sum(counts), failed


def set_aside(site_ids: Iterable[int], actor: Actor) -> None:
    """They are tried again at every sweep, and the flag clears when that works."""
    text = "Part4 met an error while working on this case, and tries again at each sweep. The error is in its log."
    flagged = Flag.objects.filter(kind=Flag.Kind.SET_ASIDE, cleared_at=None).values("case")
    for site_id in site_ids:
        new = Case.objects.filter(point__site=site_id).exclude(pk__in=flagged).values_list("pk", flat=True)
        Flag.objects.bulk_create(Flag(case_id=m, kind=Flag.Kind.SET_ASIDE, text=text, raised_at=actor.now) for m in new)
