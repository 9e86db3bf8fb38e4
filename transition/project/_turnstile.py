"""Fair turns at SQLite's one write lock.

SQLite has no queue. Whoever is waiting sleeps and tries again, so bulk work that begins each transaction as its last
ends could keep an officer out for good. Here a writer holds a second lock while it waits, which the bulk work must then
pass through.
"""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any

from filelock import FileLock

#: A writer that cannot get through in this many seconds goes round, in case the one ahead has been suspended.
_PATIENCE = 5
_WRITES = ("BEGIN", "INSERT", "UPDATE", "DELETE", "ANALYZE")


class _Turnstile:
    def __init__(self, connection: Any) -> None:
        self._connection = connection
        self._lock = FileLock(f"{connection.settings_dict['NAME']}.turnstile")

    def __call__(self, execute: Callable[..., Any], sql: str, *args: Any) -> Any:
        if self._connection.connection.in_transaction or not sql.startswith(_WRITES):
            return execute(sql, *args)
        with ExitStack() as stack:
            with suppress(OSError):
                stack.enter_context(self._lock.acquire(_PATIENCE, poll_interval=0.004))
            return execute(sql, *args)


def add_turnstile(connection: Any, **_: Any) -> None:
    if connection.vendor == "sqlite" and not connection.is_in_memory_db():
        others = [each for each in connection.execute_wrappers if not isinstance(each, _Turnstile)]
        # First, as `execute_wrapper` takes the last one off, and a connection can be opened inside that.
        connection.execute_wrappers[:] = [_Turnstile(connection), *others]
