"""Bulk work is drafted with no lock. A draft is saved only if nobody has locked its sites since they were read.

So a lock is held just for the writing, and several processes can draft at once even on SQLite.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any, Generic, NamedTuple, TypeVar

from django.db import connection, transaction

from customers.common._rows import read_all, read_among
from customers.common._writes import Write, store
from customers.common.bulk import batches
from customers.models import Role, Site
from transition.workflow._filing import Filing
from transition.workflow.door import open_sites, read_sites, take_turns
from transition.workflow.dossier import Dossier, Run

T = TypeVar("T")
#: Each site's `turn`, by ID.
Turns = Mapping[int, int]
#: So few sites can be worked on under their lock without keeping anyone waiting.
FEW = 25


class Draft(NamedTuple, Generic[T]):
    turns: Turns
    writes: list[Write]
    result: T


class _NeedsLock(Exception):
    """The work tried to write for itself, as it does to stop a letter."""


def work_on(
    ids: Sequence[int],
    run: Run,
    step: Callable[[Dossier], T],
    *,
    refresh: bool = True,
    keep: Callable[[Sequence[int], list[T]], object] = lambda *_: None,
) -> list[T]:
    """As through `open_sites`, but the sites may be saved in several transactions, in order.

    `step` may be run again, so it must change nothing but its dossier. `keep` is called inside each transaction.
    """
    made = draft(read_sites_now(ids), run, lambda dossiers: list(map(step, dossiers)), refresh)
    if made:
        with transaction.atomic():
            if not overtaken(made.turns):
                store(made.writes)
                keep(ids, made.result)
                return made.result
    if len(ids) > FEW:
        halves = ids[: len(ids) // 2], ids[len(ids) // 2 :]
        return [each for half in halves for each in work_on(half, run, step, refresh=refresh, keep=keep)]
    with transaction.atomic():
        with open_sites(ids, run, refresh=refresh) as dossiers:
            results = list(map(step, dossiers))
        keep(ids, results)
    return results


def read_sites_now(ids: Collection[int]) -> list[Site]:
    return read_all(Site, "pk", ids, "pk")


def draft(sites: Collection[Site], run: Run, work: Callable[[list[Dossier]], T], refresh: bool) -> Draft[T] | None:
    """None if it cannot be done without the lock. A site that is not yet saved is added by the draft."""
    turns = {site.pk: site.turn for site in sites if not site._state.adding}
    for site in sites:
        run.actor.require(Role.OFFICER, site.distributor_id)
    try:
        with _only_reading():
            desk = read_sites(sites, run)
            desk.add(*(site for site in sites if site._state.adding))
            filing, result = Filing(desk), work(desk.dossiers)
            return Draft(turns, filing.writes(refresh), result)
    except _NeedsLock:
        return None
    except Exception:
        # It may have read a site half before and half after somebody else's change.
        if turns_of(turns) != turns:
            return None
        raise


def require_lock() -> None:
    """For work that changes more than the database, which a draft could not take back."""
    if _refuse_writing in connection.execute_wrappers:
        raise _NeedsLock


def turns_of(ids: Collection[int]) -> Turns:
    """Read these before anything else of the sites."""
    return dict(read_among(Site, "pk", ids, ("pk", "turn")))


def overtaken(turns: Turns) -> set[int]:
    """Locks the sites, as `lock_sites` does, and returns those that have been locked since `turns` were read."""
    take_turns(turns)
    now = turns_of(turns)
    return {pk for pk, turn in turns.items() if now.get(pk) != turn + 1}


def overtaken_in(drafts: Sequence[Turns]) -> list[bool]:
    """As `overtaken`, for each of several drafts that are to be saved together."""
    earliest = dict(sorted((each for turns in drafts for each in turns.items()), reverse=True))
    lost = {pk for some in batches(sorted(earliest.items()), 900) for pk in overtaken(dict(some))}
    return [not lost.isdisjoint(turns) for turns in drafts]


def _refuse_writing(execute: Callable[..., Any], sql: str, *args: Any) -> Any:
    if not sql.startswith("SELECT"):
        raise _NeedsLock
    return execute(sql, *args)


@contextmanager
def _only_reading() -> Iterator[None]:
    # Django would otherwise take a refused write to have spoilt any transaction that is open.
    with (
        transaction.atomic() if connection.in_atomic_block else nullcontext(),
        connection.execute_wrapper(_refuse_writing),
    ):
        yield
