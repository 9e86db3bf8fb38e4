"""Series into and out of monthly blocks."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from customers.bulk import save_all
from customers.models import ReadingBlock
from customers.readings.codec import unpack
from customers.readings.months import Month
from customers.readings.series import Series
from customers.readings.slots import first_slot, month_slots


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


def store(readings: Mapping[str, Sequence[Month]], upload_id: int) -> set[str]:
    """Merge readings into what is held, and return the MPANs that changed. The caller locks their sites."""
    wanted = {new.month for months in readings.values() for new in months}
    blocks = ReadingBlock.objects.filter(point__in=readings, month__in=wanted)
    held = {(mpan, month): rest for mpan, month, *rest in blocks.values_list("point", "month", "data", "uploads")}
    changed = []
    for mpan, months in readings.items():
        for new in months:
            data, uploads = held.get((mpan, new.month), (None, []))
            if month := new if data is None else _revised(bytes(data), new):
                changed.append(ReadingBlock(point_id=mpan, uploads=sorted({*uploads, upload_id}), **month._asdict()))
    save_all(changed, key=["point", "month"])
    return {block.point_id for block in changed}


def _revised(held: bytes, new: Month) -> Month | None:
    """None if the new readings change nothing."""
    if held == new.data:
        return None
    before = unpack(held, first_slot(new.month))
    after = before.revised_by(new.series)
    return None if after.same_as(before) else Month.of(new.month, after)
