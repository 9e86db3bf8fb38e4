"""Merging new readings into the months that are held, and storing the result."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np

from customers.common.bulk import save_all
from customers.common.writes import make
from customers.models import ReadingBlock
from customers.readings.codec import with_part
from customers.readings.held_months import HeldMonth, held_months
from customers.readings.integrity import FAILING, check_of_readings, check_of_summary
from customers.readings.months import Month
from customers.readings.segments import as_bytes, extended, from_bytes, segments_of
from customers.readings.series import MISSING, Series
from customers.readings.slots import PER_DAY, month_slots

#: The slots at which each point's summaries should be cut.
Cuts = Mapping[str, Sequence[int]]
#: Some of a month's readings, with the month.
Part = tuple[date, Series]
#: The fields of a `ReadingBlock`.
Fields = dict[str, Any]


def merge_readings(readings: Mapping[str, Sequence[Month | Part]], cuts: Cuts, upload_id: int) -> Iterator[Fields]:
    """The blocks that would change."""
    blocks = held_months(readings, {new[0] for some in readings.values() for new in some})
    for mpan, some in readings.items():
        for new in some:
            held = blocks.get((mpan, new[0]))
            if fields := _merge(held, new, cuts.get(mpan, ())):
                yield {**fields, "point_id": mpan, "uploads": sorted({*(held.uploads if held else ()), upload_id})}


def block_of(month: Month, series: Series, withdrawn: list[int] | None, cuts: Sequence[int]) -> Fields:
    summary = as_bytes(segments_of(month.month, series, withdrawn or (), cuts))
    return {**month._asdict(), "withdrawn": withdrawn, "summary": summary}


def save_blocks(blocks: Iterable[Fields]) -> set[str]:
    """Returns their MPANs. The caller has locked their sites."""
    rows = [make(ReadingBlock, **fields) for fields in blocks]
    for row in rows:
        add_checks(row)
    save_all(rows, key=["point", "month"], leave=[] if rows and rows[0].sent else ["sent"])
    return {row.point_id for row in rows}


def add_checks(block: ReadingBlock) -> None:
    """A month goes on failing for as long as readings that it lost are missing."""
    mpan = block.point_id
    block.data_check = check_of_readings(mpan, block.month, block.half_hours, block.wh, block.data, block.withdrawn)
    block.summary_check = FAILING if block.lost else check_of_summary(mpan, block.summary)


def _merge(held: HeldMonth | None, new: Month | Part, cuts: Sequence[int]) -> Fields | None:
    if held and not held.is_damaged:
        if isinstance(new, Month):
            if held.data == new.data:
                return None
        elif added := _added_to(held, *new, cuts):
            return added
    month, given = new[0], new.series if isinstance(new, Month) else new[1].between(*month_slots(new[0]))
    if held is None:
        return block_of(new if isinstance(new, Month) else Month.of(month, given), given, None, cuts)
    before = held.series
    after, withdrawn = before.revised_by(given), _withdrawn(held.withdrawn, before, given)
    if after.same_as(before) and withdrawn == held.withdrawn and not held.is_damaged:
        return None
    return {**block_of(Month.of(month, after), after, withdrawn, cuts), "lost": held.still_lost(after)}


def _added_to(held: HeldMonth, month: date, part: Series, cuts: Sequence[int]) -> Fields | None:
    """Readings that follow all those held go on the end. A month's last day has it packed whole again."""
    start, stop = month_slots(month)
    before = from_bytes(held.summary or b"")
    if not before or part.start < before[-1].stop or part.stop > stop - PER_DAY // 2:
        return None
    segments = extended(before, segments_of(month, part, (), cuts), cuts)
    return {
        "month": month,
        "half_hours": sum(each.half_hours for each in segments),
        "actual_half_hours": sum(each.actual_half_hours for each in segments),
        "wh": sum(each.wh for each in segments),
        "peak_wh": max(held.peak_wh, *part.active.tolist()),
        "data": with_part(held.data, start, part),
        "withdrawn": held.withdrawn,
        "summary": as_bytes(segments),
    }


def _withdrawn(held: list[int] | None, before: Series, given: Series) -> list[int] | None:
    """An estimate does not replace an actual, but puts it in doubt until a different actual does (choice)."""
    is_estimate, is_given = given.estimated[0], given.active != MISSING
    if not (held or is_estimate.any()):
        return held
    doubted = is_given & is_estimate & (before.active != MISSING) & ~before.estimated[0]
    mended = is_given & ~is_estimate & (given.active != before.active)
    slots = {*(held or ()), *(np.flatnonzero(doubted) + before.start).tolist()}
    return sorted(slots - set((np.flatnonzero(mended) + before.start).tolist())) or None
