"""What Part4 takes from a message, and why it may refuse one."""

import hashlib
from datetime import date, datetime
from enum import StrEnum
from typing import Any

from msgspec import Struct

#: What an import counts those under that have `notes`.
NOTED = "messages with a note"
_MOST_NOTES = 5


class Periods(Struct, gc=False):
    """A run of half hours on one channel."""

    channel: int
    start: int
    #: Little-endian 32-bit Wh, with -1 for a gap.
    wh: bytes
    #: A byte for each half hour, or none if all are actual.
    estimated: bytes = b""


class IndustryMessage(Struct, omit_defaults=True):
    """One that is held is stored as MessagePack, so a field may be added but never renamed."""

    reference: str
    event: str
    mpan: str
    sent_at: datetime
    file: str = ""
    upload_id: int = 0
    gsp_group: str = ""
    connection_type: str = ""
    #: By the name of each kind of fact: its value, and its day if it has one.
    facts: dict[str, tuple[Any, date | None]] = {}
    periods: list[Periods] = []
    #: A clause for each field that was dropped, and for anything else that a person may want to know.
    notes: list[str] = []

    @property
    def digest(self) -> int:
        """Stands for its sender's unique reference. One distributor's messages cannot hide another's."""
        hashed = hashlib.blake2b(f"{self.mpan[:2]} {self.reference}".encode(), digest_size=8)
        return int.from_bytes(hashed.digest(), signed=True)

    @property
    def noted(self) -> str:
        """Its notes as a sentence, or nothing."""
        more = [f"and {len(self.notes) - _MOST_NOTES} more"] if len(self.notes) > _MOST_NOTES else []
        return f"{'; '.join([*self.notes[:_MOST_NOTES], *more])}." if self.notes else ""

    @property
    def origin(self) -> str:
        return f"{self.event}, {self.reference}, in {self.file}"[:300]


class Code(StrEnum):
    """The DIP's codes for a recipient's answer."""

    TAKEN = "RCP0000"
    BAD_SHAPE = "RCP1001"
    WRONG_ENVIRONMENT = "RCP1004"
    UNKNOWN_VERSION = "RCP1005"


class BadMessage(ValueError):
    def __init__(self, field: str, cause: str, code: Code = Code.BAD_SHAPE) -> None:
        self.field, self.cause, self.code = field, cause, code
        super().__init__(f"{field}: {cause}")
