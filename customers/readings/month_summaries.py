"""The summaries that are stored beside each month of readings."""

import struct
from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress

from zstandard import ZstdError

from customers.common.writes import store, updating
from customers.models import ReadingBlock
from customers.readings.codec import unpack
from customers.readings.integrity import FAILING, check_of_summary, passes
from customers.readings.merges import Cuts, add_checks
from customers.readings.segments import Segment, as_bytes, from_bytes, segments_of
from customers.readings.series import Series
from customers.readings.slots import first_slot


def segments_by_point(mpans: Collection[str]) -> dict[str, list[Segment] | None]:
    """Each point's, oldest first. None where one of its months has no summary, or a damaged one."""
    held = defaultdict(list)
    rows = ReadingBlock.objects.filter(point__in=mpans).order_by("point_id", "month")
    for mpan, summary, check in rows.values_list("point", "summary", "summary_check"):
        held[mpan].append(summary if passes(check, check_of_summary(mpan, summary)) else None)
    return {mpan: None if None in held[mpan] else from_bytes(b"".join(held[mpan])) for mpan in mpans}  # type: ignore[arg-type]


def check_old_months(cuts: Cuts) -> None:
    """Gives each of these points' months that has no checks a true summary, and then its checks.

    A month that cannot be unpacked is marked as damaged. The caller locks the points' sites.
    """
    blocks = list(ReadingBlock.objects.filter(point__in=cuts, data_check=None).defer("sent"))
    for block in blocks:
        try:
            series = unpack(block.data, first_slot(block.month))
        except (ZstdError, ValueError, struct.error):
            block.data_check = block.summary_check = FAILING
            continue
        if not _is_true(block, series):
            block.summary = as_bytes(segments_of(block.month, series, block.withdrawn or (), cuts[block.point_id]))
        add_checks(block)
    store(updating(blocks, ["summary", "data_check", "summary_check"]))


def _is_true(block: ReadingBlock, series: Series) -> bool:
    with suppress(struct.error):
        held = from_bytes(block.summary or b"")
        return bool(held) and held == segments_of(block.month, series, block.withdrawn or (), [s.start for s in held])
    return False
