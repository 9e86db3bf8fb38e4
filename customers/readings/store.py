"""Series into and out of monthly blocks."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from io import BytesIO

from customers.bulk import save_all
from customers.models import ReadingBlock
from customers.readings.codec import unpack
from customers.readings.months import Month, months_of
from customers.readings.revisions import Revisions
from customers.readings.series import Series
from customers.readings.slots import month_slots

Readings = Mapping[str, Sequence[Month]]


def blocks_of(mpans: Collection[str]) -> dict[str, list[ReadingBlock]]:
    """Each point's blocks, oldest first."""
    found: dict[str, list[ReadingBlock]] = defaultdict(list)
    for block in ReadingBlock.objects.filter(point__in=mpans).order_by("point_id", "month"):
        found[block.point_id].append(block)
    return found


def series_from(blocks: Iterable[ReadingBlock], start: int, stop: int) -> Series:
    series = Series.empty(start, stop)
    for block in blocks:
        block_start, block_stop = month_slots(block.month)
        if block_start < stop and start < block_stop:
            series.paste(unpack(block.data, block_start))
    return series


def rehearse(readings: Readings, revisions: Revisions) -> None:
    """Do the slow part of `store_months` ahead of it. This needs no lock."""
    for _, new, held, _ in _beside_held(readings):
        if held is not None:
            revisions.prepare(held, new)


def store(readings: Mapping[str, Series], upload_id: int) -> set[str]:
    """As `store_months`, for series that have not been packed or rehearsed."""
    return store_months({mpan: months_of(series) for mpan, series in readings.items()}, upload_id, Revisions(BytesIO()))


def store_months(readings: Readings, upload_id: int, revisions: Revisions) -> set[str]:
    """Merge readings into what is held, and return the MPANs that changed. The caller locks their sites."""
    changed = [
        ReadingBlock(point_id=mpan, uploads=sorted({*uploads, upload_id}), **month._asdict())
        for mpan, new, held, uploads in _beside_held(readings)
        if (month := new if held is None else revisions.revised(held, new))
    ]
    save_all(changed, key=["point", "month"])
    return {block.point_id for block in changed}


def _beside_held(readings: Readings) -> Iterator[tuple[str, Month, bytes | None, list[int]]]:
    """Each new month, with the data and the uploads of the block that is held for it."""
    wanted = {new.month for months in readings.values() for new in months}
    blocks = ReadingBlock.objects.filter(point__in=readings, month__in=wanted)
    rows = blocks.values_list("point", "month", "data", "uploads")
    held = {(mpan, month): (bytes(data), uploads) for mpan, month, data, uploads in rows}
    for mpan, months in readings.items():
        for new in months:
            data, uploads = held.get((mpan, new.month), (None, []))
            yield mpan, new, data, uploads
