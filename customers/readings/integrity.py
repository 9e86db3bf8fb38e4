"""The checks that each stored month carries, so that damage is noticed before a figure rests on it.

Each is a CRC-32. The summary has its own, as most work reads it without the readings.
"""

from collections.abc import Sequence
from datetime import date
from zlib import crc32

from customers.common.errors import Refusal
from customers.common.words import series

#: No CRC is negative, so a month that is given this check fails.
FAILING = -1


class DamagedReadings(Refusal):
    def __init__(self, mpan: str, months: Sequence[date]) -> None:
        self.mpan, self.months = mpan, months
        super().__init__(described(mpan, months))


def described(mpan: str, months: Sequence[date]) -> str:
    named = series(f"{month:%B %Y}" for month in months)
    return f"The stored readings of {mpan} for {named} are damaged. Import the whole of {named} again to mend them."


def check_of_readings(
    mpan: str, month: date, half_hours: int, wh: int, data: bytes | memoryview, withdrawn: list[int] | None
) -> int:
    return crc32(data, crc32(f"{mpan} {month} {half_hours} {wh} {withdrawn}".encode()))


def check_of_summary(mpan: str, summary: bytes | memoryview | None) -> int:
    return crc32(summary or b"", crc32(mpan.encode()))


def passes(stored: int | None, found: int) -> bool:
    """A month that was stored before 0.4.0 has no check, until the upgrade's backfill has reached it."""
    return stored is None or stored == found
