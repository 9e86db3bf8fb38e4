"""Waiting for SQLite's one write lock: fairly, and for no longer than the caller can afford.

SQLite has no queue. Whoever is waiting sleeps and tries again, so bulk work that begins each transaction as its last
ends could keep an officer out for good. Here a writer holds a file lock while it waits, which the bulk work needs too.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from typing import Any

from filelock import FileLock

#: A writer goes on without the file lock after this many seconds, in case its holder has been suspended.
_MOST_QUEUEING = 5
_WRITES = ("BEGIN", "INSERT", "UPDATE", "DELETE", "ANALYZE")
_most_seconds: ContextVar[float | None] = ContextVar("most_seconds", default=None)


@contextmanager
def waiting_at_most(seconds: float) -> Iterator[None]:
    """A write that has not got in by then fails as "database is locked". It makes no difference on PostgreSQL."""
    token = _most_seconds.set(seconds)
    try:
        yield
    finally:
        _most_seconds.reset(token)


class _WriteQueue:
    def __init__(self, connection: Any) -> None:
        self._connection = connection
        self._lock = FileLock(f"{connection.settings_dict['NAME']}.queue")

    def __call__(self, execute: Callable[..., Any], sql: str, *args: Any) -> Any:
        raw = self._connection.connection
        if raw.in_transaction or not sql.startswith(_WRITES):
            return execute(sql, *args)
        seconds = _most_seconds.get() or self._connection.settings_dict["OPTIONS"]["timeout"]
        queueing = min(seconds / 3, _MOST_QUEUEING)
        raw.execute(f"PRAGMA busy_timeout = {round(1000 * (seconds - queueing))}")
        with ExitStack() as stack:
            with suppress(OSError):
                stack.enter_context(self._lock.acquire(queueing, poll_interval=0.004))
            return execute(sql, *args)


def queue_writers(connection: Any, **_: Any) -> None:
    if connection.vendor == "sqlite" and not connection.is_in_memory_db():
        others = [each for each in connection.execute_wrappers if not isinstance(each, _WriteQueue)]
        # First, as `execute_wrapper` takes the last one off, and a connection can be opened inside that.
        connection.execute_wrappers[:] = [_WriteQueue(connection), *others]
