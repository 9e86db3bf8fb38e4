"""Series into and out of monthly blocks."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date

from customers.bulk import save_all
from customers.models import ReadingBlock
from customers.readings.codec import pack, unpack
from customers.readings.series import MISSING, Series
from customers.readings.slots import first_slot, month_slots, months_between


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


def store(readings: dict[str, Series], upload_id: int) -> set[str]:
    """Merge readings into what is held, and return the MPANs that changed. The caller locks their sites."""
    incoming = {(mpan, month): part for mpan, series in readings.items() for month, part in _by_month(series)}
    held = ReadingBlock.objects.filter(point__in=readings, month__in={month for _, month in incoming})
    existing = {(block.point_id, block.month): block for block in held}
    changed = []
    for (mpan, month), series in incoming.items():
        uploads = [upload_id]
        if block := existing.get((mpan, month)):
            before = unpack(block.data, first_slot(month))
            series = before.revised_by(series)
            if series.same_as(before):
                continue
            uploads = sorted({*block.uploads, upload_id})
        changed.append(_block(mpan, month, series, uploads))
    save_all(changed, key=["point", "month"])
    return {block.point_id for block in changed}


def _by_month(series: Series) -> Iterator[tuple[date, Series]]:
    for month in months_between(series.start, series.stop):
        part = series.between(*month_slots(month))
        if part.values.max() != MISSING:
            yield month, part


def _block(mpan: str, month: date, series: Series, uploads: list[int]) -> ReadingBlock:
    return ReadingBlock(
        point_id=mpan,
        month=month,
        half_hours=series.half_hours,
        actual_half_hours=series.actual_half_hours,
        wh=series.wh,
        peak_wh=max(int(series.active.max()), 0),
        uploads=uploads,
        data=pack(series),
    )
