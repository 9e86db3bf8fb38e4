"""What new readings make of the months that are held, worked out apart from storing it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from customers.common._rows import Among, make, read_values
from customers.common.bulk import save_all
from customers.models import ReadingBlock
from customers.readings import _stretches
from customers.readings.codec import unpack, with_part
from customers.readings.months import Month
from customers.readings.series import MISSING, Series
from customers.readings.slots import PER_DAY, first_slot, month_slots

#: The slots at which each point's summaries should be cut.
Cuts = Mapping[str, Sequence[int]]
#: Some of a month's readings, with the month.
Part = tuple[date, Series]
#: Stands for an upload that has not yet been given its ID.
THIS_UPLOAD = 0
#: The fields of a `ReadingBlock`.
Fields = dict[str, Any]


class _Held(NamedTuple):
    data: bytes
    summary: bytes | None
    withdrawn: list[int] | None
    uploads: list[int]
    peak_wh: int


def merges(readings: Mapping[str, Sequence[Month | Part]], cuts: Cuts) -> Iterator[Fields]:
    """The blocks that would change."""
    months = {new[0] for some in readings.values() for new in some}
    rows = ReadingBlock.objects.filter(Among("point", readings), month__in=months)
    blocks = {row[:2]: _Held._make(row[2:]) for row in read_values(rows, "point", "month", *_Held._fields)}
    for mpan, some in readings.items():
        for new in some:
            held = blocks.get((mpan, new[0]))
            if fields := _merge(held, new, cuts.get(mpan, ())):
                yield {**fields, "point_id": mpan, "uploads": [*(held.uploads if held else ()), THIS_UPLOAD]}


def block_of(month: Month, series: Series, withdrawn: list[int] | None, cuts: Sequence[int]) -> Fields:
    summary = _stretches.as_bytes(_stretches.stretches_of(month.month, series, withdrawn or (), cuts))
    return {**month._asdict(), "withdrawn": withdrawn, "summary": summary}


def save_blocks(blocks: Iterable[Fields], upload_id: int) -> set[str]:
    """Returns their MPANs. The caller has locked their sites."""
    rows = [make(ReadingBlock, **fields) for fields in blocks]
    for row in rows:
        row.uploads = sorted({upload_id if pk == THIS_UPLOAD else pk for pk in row.uploads})
    save_all(rows, key=["point", "month"], leave=[] if rows and rows[0].sent else ["sent"])
    return {row.point_id for row in rows}


def _merge(held: _Held | None, new: Month | Part, cuts: Sequence[int]) -> Fields | None:
    if isinstance(new, Month):
        if held is None:
            return block_of(new, new.series, None, cuts)
        if held.data == new.data:
            return None
    elif held and (added := _added_to(held, *new, cuts)):
        return added
    month, given = new[0], new.series if isinstance(new, Month) else new[1].between(*month_slots(new[0]))
    if held is None:
        return block_of(Month.of(month, given), given, None, cuts)
    before = unpack(held.data, first_slot(month))
    after, withdrawn = before.revised_by(given), _withdrawn(held.withdrawn, before, given)
    if after.same_as(before) and withdrawn == held.withdrawn:
        return None
    return block_of(Month.of(month, after), after, withdrawn, cuts)


def _added_to(held: _Held, month: date, part: Series, cuts: Sequence[int]) -> Fields | None:
    """Readings that follow all those held go on the end. A month's last day has it packed whole again."""
    start, stop = month_slots(month)
    before = _stretches.from_bytes(held.summary or b"")
    if not before or part.start < before[-1].stop or part.stop > stop - PER_DAY // 2:
        return None
    stretches = _stretches.extended(before, _stretches.stretches_of(month, part, (), cuts), cuts)
    return {
        "month": month,
        "half_hours": sum(each.half_hours for each in stretches),
        "actual_half_hours": sum(each.actual_half_hours for each in stretches),
        "wh": sum(each.wh for each in stretches),
        "peak_wh": max(held.peak_wh, *part.active.tolist()),
        "data": with_part(held.data, start, part),
        "withdrawn": held.withdrawn,
        "summary": _stretches.as_bytes(stretches),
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
