"""The stored months that an import is about to revise, less whatever in them is damaged."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from customers.models import ReadingBlock
from customers.readings.codec import unpack
from customers.readings.integrity import check_of_readings, check_of_summary, passes
from customers.readings.segments import from_bytes
from customers.readings.series import Series
from customers.readings.slots import first_slot, month_slots


class HeldMonth(NamedTuple):
    month: date
    #: Empty if the readings are damaged, or none are held.
    data: bytes = b""
    summary: bytes | None = None
    withdrawn: list[int] | None = None
    uploads: Collection[int] = ()
    peak_wh: int = 0
    sent: bytes | None = None
    #: What must be imported before the month is whole again, as `ReadingBlock.lost` has it.
    lost: list[int] | None = None
    is_damaged: bool = False

    @property
    def series(self) -> Series:
        return unpack(self.data, first_slot(self.month)) if self.data else Series.empty(*month_slots(self.month))

    def still_lost(self, revised: Series) -> list[int] | None:
        """So that one new day cannot pass for the mending of a whole month."""
        if self.lost is None:
            return None
        half_hours, stop = self.lost
        return self.lost if revised.between(revised.start, stop).half_hours < half_hours else None


def held_months(
    mpans: Collection[str], months: Collection[date], with_sent: bool = False
) -> dict[tuple[str, date], HeldMonth]:
    names = ["point", "month", "half_hours", "wh", "data", "withdrawn", "summary", "uploads", "peak_wh", "lost"]
    rows = ReadingBlock.objects.filter(point__in=mpans, month__in=months)
    found = {}
    for row in rows.values_list(*names, "data_check", "summary_check", *["sent"] * with_sent):
        mpan, month, half_hours, _, data, withdrawn, summary, uploads, peak_wh, lost, data_check, summary_check = row[
            :12
        ]
        has_summary = passes(summary_check, check_of_summary(mpan, summary))
        has_readings = passes(data_check, check_of_readings(*row[:6]))
        if not has_readings:
            data, withdrawn, lost = b"", None, lost or _extent(month, half_hours, summary if has_summary else None)
        sent, is_damaged = row[12] if with_sent else None, not (has_summary and has_readings)
        found[mpan, month] = HeldMonth(month, data, summary, withdrawn, uploads, peak_wh, sent, lost, is_damaged)
    return found


def _extent(month: date, half_hours: int, summary: bytes | None) -> list[int]:
    start, stop = month_slots(month)
    if segments := from_bytes(summary or b""):
        return [sum(each.half_hours for each in segments), segments[-1].stop]
    return [min(half_hours, stop - start), stop]
