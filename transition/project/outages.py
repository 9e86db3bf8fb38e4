"""Telling a full disk, or a database that is busy or lost, from a fault in Part4."""

import errno

from django.db import InterfaceError, OperationalError

BUSY = "The database is busy with other work, such as a large import."
#: The SQLSTATEs of a lost connection, a server that is stopping or full, and a session that it has ended.
_UNREACHABLE = ("08", "57P", "53300", "25P03")
#: Those of a deadlock, and of a lock that was not given in time.
_CONTENDED = ("40", "55P03")


def outage(error: BaseException | None) -> str | None:
    """The cause in a sentence, or None for any other error."""
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "The disk is full."
    if not isinstance(error, OperationalError | InterfaceError):
        return None
    said, state = str(error).lower(), getattr(error.__cause__, "sqlstate", None) or ""
    if "disk is full" in said or "no space left" in said:
        return "The disk is full."
    if "disk i/o" in said:
        return "The database could not be written, and the disk may be full."
    if "is locked" in said or state.startswith(_CONTENDED):
        return BUSY
    has_answered = state or getattr(error.__cause__, "sqlite_errorname", "SQLITE_CANTOPEN") != "SQLITE_CANTOPEN"
    if has_answered and not state.startswith(_UNREACHABLE):
        return "The database refused the work."
    return "The database cannot be reached."
