"""Neither end of a PostgreSQL connection waits for ever for the other.

TCP's keepalives cannot see a proxy or a server that has frozen, as its machine still answers them.
"""

from collections.abc import Callable
from threading import Event
from typing import Any

from django.conf import settings
from django.db import connection as default_connection

#: The server's own limit misses a session whose client fell silent part of the way through a batch of statements.
_END_ABANDONED = """
    SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE (datname, usename, application_name) = (current_database(), current_user, current_setting('application_name'))
    AND xact_start IS NOT NULL AND wait_event IN ('ClientRead', 'ClientWrite')
    AND query_start < now() - %s * interval '1 second'
"""
_gave_up = Event()


def set_deadlines(connection: Any, **_: Any) -> None:
    if connection.vendor != "postgresql":
        return
    from psycopg import OperationalError

    raw, seconds = connection.connection, settings.DATABASE_TIMEOUT
    wait = raw.wait

    def wait_no_longer(*args: Any, **kwargs: Any) -> Any:
        try:
            return wait(*args, **{"timeout": seconds, **kwargs})
        except OperationalError:
            if raw.info.transaction_status.name != "ACTIVE":
                raise
            # The statement is still unanswered, so the connection is of no more use.
            raw.pgconn.finish()
            _gave_up.set()
            raise OperationalError(f"the database did not answer within {seconds} seconds") from None

    raw.wait = wait_no_longer
    if _limit_idling not in connection.execute_wrappers:
        # First, as `execute_wrapper` takes the last one off, and a connection can be opened inside that.
        connection.execute_wrappers.insert(0, _limit_idling)
    if _gave_up.is_set():
        _gave_up.clear()
        raw.execute(_END_ABANDONED, [seconds / 2])


def _limit_idling(execute: Callable[..., Any], sql: str, params: Any, many: bool, context: dict[str, Any]) -> Any:
    """Otherwise the server would keep a lost worker's locks, and nobody could take its work up.

    It is set in each transaction. Behind a pooler, a setting for the session would go to some other client.
    """
    connection = context["connection"]
    raw = connection.connection
    if not raw.autocommit and raw.info.transaction_status.name == "IDLE":
        milliseconds = min(settings.DATABASE_TIMEOUT * 1000, 2**31 - 1)
        with connection.wrap_database_errors:
            raw.execute(f"SET LOCAL idle_in_transaction_session_timeout = {milliseconds}")
    return execute(sql, params, many, context)


def allow_idling() -> None:
    """For the present PostgreSQL transaction, which will copy files between its statements."""
    with default_connection.cursor() as cursor:
        cursor.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
        cursor.execute("SET LOCAL application_name = 'part4 backup'")
