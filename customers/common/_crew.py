"""Sharing work out to whatever help the present process has: other cores, other workers, or none."""

import gc
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain, islice
from typing import Any, TypeVar

from django.db import connection, connections

P = TypeVar("P")
R = TypeVar("R")

#: Does what `map` does.
Crew = Callable[[Callable[[Any], Any], Iterator[Any]], Iterator[Any]]
_crew: ContextVar[Crew | None] = ContextVar("crew", default=None)
_WORTH_SHARING = 3


def share_out(work: Callable[[P], R], pieces: Iterable[P]) -> Iterator[R]:
    """The results, in order. The work, its pieces and its results must pickle, and a piece may be done twice.

    Inside a transaction nobody can help, as nobody else can see what it has written.
    """
    crew, remaining = _crew.get(), iter(pieces)
    first = list(islice(remaining, _WORTH_SHARING))
    if crew is None or connection.in_atomic_block or len(first) < _WORTH_SHARING:
        return map(work, chain(first, remaining))
    return crew(work, chain(first, remaining))


@contextmanager
def helped_by(crew: Crew | None) -> Iterator[None]:
    token = _crew.set(crew)
    try:
        yield
    finally:
        _crew.reset(token)


def on_cores(count: int, work: Callable[[P], R], pieces: Iterator[P]) -> Iterator[R]:
    """A crew of forked processes. A process with other threads works alone, as one of them may hold a lock."""
    if threading.active_count() > 1:
        yield from map(work, pieces)
        return
    # A connection must not be carried across a fork.
    connections.close_all()
    # The collector would touch every object that the helpers inherit, and so have it copied.
    gc.freeze()
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("fork"), become_helper)
    waiting: deque[Future[R]] = deque()
    try:
        for piece in pieces:
            waiting.append(pool.submit(work, piece))
            if len(waiting) > 3 * count:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
        gc.unfreeze()


def become_helper() -> None:
    """A helper leaves Ctrl+C to its parent, and does not outlive it."""

    def follow_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    _crew.set(None)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow_parent, daemon=True).start()
