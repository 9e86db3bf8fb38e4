"""Reading a file of half-hourly data, whatever its layout."""

from collections.abc import Iterator

from customers.files.problems import BadFile, Findings
from customers.files.source import Source
from customers.readings.assembly import assemble
from customers.readings.batch import Batch
from customers.readings.layouts.base import Layout
from customers.readings.layouts.recognise import recognise
from customers.readings.options import Options
from customers.readings.placing import place
from customers.readings.series import Series
from customers.readings.timing import Clues


def read_readings(source: Source, options: Options, findings: Findings) -> Iterator[tuple[str, Series]]:
    """Each point's readings, table by table. Bad rows and notes go to `findings`."""
    problems_before, found = len(findings.problems) + findings.unlisted, False
    for layout in source.tables(lambda grid: recognise(grid, options, findings), findings):
        for point in _read_table(layout):
            found = True
            yield point
    if not found and len(findings.problems) + findings.unlisted == problems_before:
        raise BadFile(source.name, "it holds no import readings")


def _read_table(layout: Layout) -> Iterator[tuple[str, Series]]:
    clues, batches = Clues(layout), []
    for batch in layout.batches():
        clues.observe(batch)
        batches.append(batch)
    layout.meters.check()
    if any(map(len, batches)):
        timing = clues.decide()
        layout.findings.note(f"{layout.grid.name}: {layout.description}; {timing}.")
        yield from assemble(place(Batch.joined(batches), layout, timing), layout)
