"""The summaries that are stored beside each month of readings."""

from collections import defaultdict
from collections.abc import Collection

from customers.common._rows import Among, make, read_among, read_values
from customers.common._writes import store, updating
from customers.models import ReadingBlock
from customers.readings._merges import Cuts
from customers.readings._stretches import Stretch, as_bytes, from_bytes, stretches_of
from customers.readings.codec import unpack
from customers.readings.slots import first_slot


def stretches_by_point(mpans: Collection[str]) -> dict[str, list[Stretch] | None]:
    """Each point's, oldest first. None where one of its months has no summary."""
    held = defaultdict(list)
    for mpan, summary in read_among(ReadingBlock, "point", mpans, ("point", "summary"), ("point_id", "month")):
        held[mpan].append(summary)
    return {mpan: None if None in held[mpan] else from_bytes(b"".join(held[mpan])) for mpan in mpans}


def summarise_months(cuts: Cuts) -> None:
    """Give a summary to each of these points' months that has none. The caller locks their sites."""
    rows, done = ReadingBlock.objects.filter(Among("point", cuts), summary=None), []
    for pk, mpan, month, data, withdrawn in read_values(rows, "pk", "point", "month", "data", "withdrawn"):
        found = stretches_of(month, unpack(data, first_slot(month)), withdrawn or (), cuts[mpan])
        done.append(make(ReadingBlock, id=pk, summary=as_bytes(found)))
    store(updating(done, ["summary"]))
