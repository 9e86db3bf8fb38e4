"""Telling the cells that a file's sender has changed from those that only repeat what they had before.

A repeated cell must not undo a correction that somebody has made since. So each point keeps a short digest of what each
sender last gave for each cell, and a spreadsheet that is downloaded carries the digests of the cells that it had.
"""

from collections.abc import Mapping
from hashlib import blake2b
from typing import Any

from customers.contacts import Details
from customers.models import MeteringPoint

CONTACT = tuple(f"contact_{name}" for name in Details._fields)
#: The register's columns that a person can correct, in words.
SITE_CELLS = {"address": "site's address", "meter_serials": "meter serial number"}
RATING_CELLS = ("supply_rating_kva", "cut_out_amps")
REGISTER = "register"


def repeated(point: MeteringPoint, sender: str, values: Mapping[str, Any], stamp: str = "") -> set[str]:
    """The names of the cells that are as they were downloaded, or as they were last sent in that download."""
    if not (point.sent_cells or stamp):
        return set()
    return {
        name
        for name, value in values.items()
        if _digest(sender, name, value) in stamp or _digest(sender, name, f"{value} {stamp}") in point.sent_cells
    }


def gave(point: MeteringPoint, sender: str, name: str) -> bool:
    """Whether one of the point's own fields holds what this sender last gave for it."""
    return _digest(sender, name, getattr(point, name)) in point.sent_cells


def remember(point: MeteringPoint, sender: str, values: Mapping[str, Any], stamp: str = "") -> None:
    new = [_digest(sender, name, f"{value} {stamp}") for name, value in values.items()]
    cells = {digest[:4] for digest in new}
    point.sent_cells = sorted([*(digest for digest in point.sent_cells if digest[:4] not in cells), *new])


def assume_given(point: MeteringPoint, sender: str, name: str) -> None:
    """Before a person corrects a field. Unless more is known, the sender is taken to have given what it holds."""
    cell = _digest(sender, name, "")[:4]
    if not any(digest.startswith(cell) for digest in point.sent_cells):
        remember(point, sender, {name: getattr(point, name)})


def stamp_of(sender: str, values: Mapping[str, Any]) -> str:
    """For a row that is being downloaded. It begins with a letter, so that a spreadsheet keeps it as text."""
    return "-".join(["v", *(_digest(sender, name, value) for name, value in values.items() if value)])


def _digest(sender: str, name: str, value: Any) -> str:
    """Four characters for the sender's cell, and six for its value."""
    cell = blake2b(f"{sender} {name}".encode(), digest_size=2).hexdigest()
    return cell + blake2b(" ".join(str(value).split()).encode(), digest_size=3).hexdigest()
