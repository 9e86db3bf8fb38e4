"""Series into and out of monthly blocks."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from customers.common._rows import read_among
from customers.common.bulk import batches
from customers.models import ReadingBlock
from customers.readings._merges import merges, save_blocks
from customers.readings.codec import unpack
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
    """Each point's blocks, oldest first."""
    found: dict[str, list[Block]] = defaultdict(list)
    for some in batches(mpans, 900):
        for mpan, *fields in read_among(ReadingBlock, "point", some, ("point", *Block._fields), ("point_id", "month")):
            found[mpan].append(Block._make(fields))
    return found


def series_from(blocks: Iterable[Block], start: int, stop: int) -> Series:
    series = Series.empty(start, stop)
    for block in blocks:
        block_start, block_stop = month_slots(block.month)
        if block_start < stop and start < block_stop:
            series.paste(unpack(block.data, block_start))
    return series


def rehearse(readings: Readings, revisions: Revisions) -> None:
    """Gives `revisions` each merge that these readings need. This needs no lock."""
    for mpan, blocks in blocks_of(readings).items():
        held = {block.month: bytes(block.data) for block in blocks}
        for new in (new for new in readings[mpan] if new.month in held):
            revisions.prepare(held[new.month], new)


def store_months(readings: Readings, upload_id: int, revisions: Revisions | None = None) -> set[str]:
    """Merge readings into what is held, and return the MPANs that changed. The caller locks their sites."""
    return save_blocks(merges(readings, {}), upload_id)
