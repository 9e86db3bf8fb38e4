"""Series into and out of monthly blocks."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from customers.common.bulk import batches
from customers.models import ReadingBlock
from customers.readings.codec import unpack
from customers.readings.integrity import DamagedReadings, check_of_readings, check_of_summary, passes
from customers.readings.merges import merge_readings, save_blocks
from customers.readings.months import Month
from customers.readings.revisions import Revisions
from customers.readings.series import Series
from customers.readings.slots import month_slots

Readings = Mapping[str, Sequence[Month]]


class Block(NamedTuple):
    """A `ReadingBlock`, read without the cost of making a model."""

    month: date
    half_hours: int
    wh: int
    uploads: list[int]
    data: bytes
    withdrawn: list[int] | None = None


def blocks_of(mpans: Collection[str]) -> dict[str, list[Block]]:
    """Each point's blocks, oldest first. It raises `DamagedReadings` if one of them fails a check."""
    found, damaged = _read(mpans)
    if damaged:
        raise DamagedReadings(*min(damaged.items()))
    return found


def require_sound(mpans: Collection[str]) -> None:
    blocks_of(mpans)


def sound_blocks_of(mpans: Collection[str]) -> dict[str, list[Block]]:
    """For estimates, which can take a damaged month for a gap."""
    return _read(mpans)[0]


def damaged_months(mpans: Collection[str]) -> dict[str, list[date]]:
    return _read(mpans)[1]


def _read(mpans: Collection[str]) -> tuple[dict[str, list[Block]], dict[str, list[date]]]:
    found, damaged = defaultdict(list), defaultdict(list)
    for some in batches(mpans, 900):
        rows = ReadingBlock.objects.filter(point__in=some).order_by("point_id", "month")
        for mpan, summary, summary_check, data_check, *fields in rows.values_list(
            "point", "summary", "summary_check", "data_check", *Block._fields
        ):
            block = Block._make(fields)
            check = check_of_readings(mpan, block.month, block.half_hours, block.wh, block.data, block.withdrawn)
            if passes(data_check, check) and passes(summary_check, check_of_summary(mpan, summary)):
                found[mpan].append(block)
            else:
                damaged[mpan].append(block.month)
    return found, damaged


def series_from(blocks: Iterable[Block], start: int, stop: int) -> Series:
    series = Series.empty(start, stop)
    for block in blocks:
        block_start, block_stop = month_slots(block.month)
        if block_start < stop and start < block_stop:
            series.paste(unpack(block.data, block_start))
    return series


def rehearse(readings: Readings, revisions: Revisions) -> None:
    """Gives `revisions` each merge that these readings need. This needs no lock."""
    for mpan, blocks in sound_blocks_of(readings).items():
        held = {block.month: bytes(block.data) for block in blocks}
        for new in (new for new in readings[mpan] if new.month in held):
            revisions.prepare(held[new.month], new)


def store_months(readings: Readings, upload_id: int, revisions: Revisions | None = None) -> set[str]:
    """Merge readings into what is held, and return the MPANs that changed. The caller locks their sites."""
    return save_blocks(merge_readings(readings, {}, upload_id))
