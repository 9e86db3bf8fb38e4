"""Telling a full disk or a lost database from a fault in Part4."""

import errno

from django.db import InterfaceError, OperationalError


def outage(error: BaseException | None) -> str | None:
    """The cause in a sentence, or None for any other error."""
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "The disk is full."
    if not isinstance(error, OperationalError | InterfaceError):
        return None
    said = str(error).lower()
    if "disk is full" in said or "no space left" in said:
        return "The disk is full."
    if "disk i/o" in said:
        return "The database could not be written, and the disk may be full."
    return "The database is busy." if "is locked" in said else "The database cannot be reached."
