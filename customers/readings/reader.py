"""Reading a file of half-hourly data, whatever its layout."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import IO

from customers.common.errors import Refusal
from customers.common.words import UK, quoted, series
from customers.files.cells import key
from customers.files.grid import Grid
from customers.files.problems import NOT_USED, BadFile, Findings, NotRecognised, Understanding
from customers.files.source import Source
from customers.messages.merging import series_of
from customers.messages.sorting import Sorter
from customers.messages.spool import Spool
from customers.messages.stream import contents, holds_messages
from customers.readings.assembly import assemble
from customers.readings.assumptions import noting_assumptions
from customers.readings.conventions import Conventions
from customers.readings.layouts import captions, stacks
from customers.readings.layouts.base import Layout
from customers.readings.layouts.recognise import recognise
from customers.readings.layouts.value_columns import NoImport
from customers.readings.options import Meaning, Options
from customers.readings.overlaps import Overlaps
from customers.readings.placing import place
from customers.readings.plausible import without_the_future
from customers.readings.series import Series
from customers.readings.spill import Spill
from customers.readings.staging import Staged, scratch_file
from customers.readings.timing import Clues

_Points = Iterator[tuple[str, Series]]
_MOST_NAMED = 20


def stage_readings(
    file: IO[bytes], sources: Sequence[Source], options: Options, findings: Findings, conventions: Conventions
) -> list[Staged]:
    """Each source's readings. They are all read again if a later table shows how an earlier should have been.

    Messages revise each other by when they were sent, so the first file of them stands for them all.
    """
    of_messages = list(filter(holds_messages, sources))

    def points_in(source: Source) -> _Points:
        if source not in of_messages:
            return read_readings(source, options, findings, conventions)
        return _read_messages(of_messages, findings) if source is of_messages[0] else iter(())

    def read() -> list[Staged]:
        return [Staged(file, points_in(source)) for source in sources]

    go_back, staged = findings.checkpoint(), read()
    if not conventions.settle():
        go_back()
        staged = read()
    check_corrections(options, findings)
    return staged


def read_readings(
    source: Source, options: Options, findings: Findings, conventions: Conventions | None = None
) -> Iterator[tuple[str, Series]]:
    """Each point's readings, table by table. Bad rows and notes go to `findings`."""
    problems_before, tables_before, found = len(findings.problems) + findings.unlisted, len(findings.tables), False
    with scratch_file() as file:
        reader = _Reader(options, findings, conventions or Conventions(), Overlaps(file))
        for points in source.tables(reader.open, findings):
            for point in points:
                found = True
                yield point
    if not found and len(findings.problems) + findings.unlisted == problems_before:
        said = {name: meaning for table in findings.tables[tables_before:] for name, meaning in table.columns.items()}
        raise BadFile(source.name, captions.no_import(said))


def _read_messages(sources: Sequence[Source], findings: Findings) -> _Points:
    sorter = Sorter(datetime.now(UK), findings)
    with scratch_file() as file:
        read = (each for source in sources for content in contents(source, findings) for each in sorter.read(content))
        spool = Spool(file, (message for message in read if message.periods))
        if not (spool or findings.problems):
            raise BadFile(sources[0].name, "none of its messages holds import readings; import it as MHHS messages")
        findings.tables += [Understanding(source.name, "MHHS messages", {}) for source in sources]
        for batch in spool.batches(100):
            yield from ((mpan, series) for mpan, messages in batch.items() for series in series_of(messages))


def check_corrections(options: Options, findings: Findings) -> None:
    """Once every file is read: a correction that fitted no table must not pass unnoticed."""
    known = {key(name) for table in findings.tables for name in table.columns}
    for heading in options.columns:
        if key(heading) not in known:
            names = ", ".join(map(quoted, list(findings.tables[0].columns)[:20])) if findings.tables else "none"
            raise Refusal(f"No column is headed {quoted(heading)}. The columns are: {names}.")


class _Reader:
    def __init__(self, options: Options, findings: Findings, conventions: Conventions, overlaps: Overlaps) -> None:
        self._options, self._findings, self._conventions, self._overlaps = options, findings, conventions, overlaps

    def open(self, grid: Grid) -> _Points:
        """Raises NotRecognised at once. The rest is done as the points are asked for."""
        try:
            return self._as_one_table(grid, self._recognise(grid))
        except NoImport as failure:
            parts = stacks.split(grid, self._options.columns)
            if len(parts) < 2 or not any(map(self._is_recognised, parts)):
                self._list_unread(failure)
                raise
            return self._in_parts(parts)

    def _is_recognised(self, grid: Grid) -> bool:
        try:
            self._recognise(grid)
        except BadFile as failure:
            return not isinstance(failure, NotRecognised)
        return True

    def _recognise(self, grid: Grid) -> Layout:
        return recognise(grid, self._options, self._findings, self._conventions)

    def _as_one_table(self, grid: Grid, layout: Layout) -> _Points:
        go_back = self._findings.checkpoint()
        try:
            yield from self._read(layout)
        except stacks.Stacked as met:
            go_back()
            parts = stacks.split(grid, self._options.columns)
            if not any(map(self._is_recognised, parts)):
                raise BadFile(grid.name, str(met)) from None
            yield from self._in_parts(parts)

    def _in_parts(self, parts: list[stacks.Part]) -> _Points:
        for part in parts:
            try:
                layout = self._recognise(part)
            except NotRecognised as failure:
                self._list_unread(failure)
                self._findings.note(f"Passed over {part.place}: {failure.cause}.")
            except BadFile as failure:
                raise BadFile(part.place, failure.cause).offering(failure.columns) from None
            else:
                yield from self._read(layout)

    def _list_unread(self, failure: NotRecognised) -> None:
        """A correction may be what made it a table of no import, and is then not a stray."""
        if set(map(key, failure.columns)) & set(map(key, self._options.columns)):
            columns = dict.fromkeys(failure.columns, NOT_USED)
            self._findings.tables.append(Understanding(failure.name, "A table with no import readings", columns))

    def _read(self, layout: Layout) -> _Points:
        return noting_assumptions(self._points(layout), layout)

    def _points(self, layout: Layout) -> _Points:
        name, findings = layout.grid.name, layout.findings
        # It is listed before it is read, so that its columns can be corrected if it is refused.
        understanding = Understanding(
            layout.place, layout.description[0].upper() + layout.description[1:], layout.columns
        )
        understanding.remembered = layout.convention.said
        findings.tables.append(understanding)
        with scratch_file(in_memory=1) as file:
            clues, spill = Clues(layout), Spill(file)
            for batch in layout.batches():
                clues.observe(batch)
                spill.add(batch, layout.meters.points)
                findings.progress(f"Reading {name}", layout.grid.done)
            layout.meters.check()
            if not spill.readings:
                findings.note(f"{layout.place}: no import readings were found in it.")
                return
            self._conventions.use(layout.convention, layout.meters.mpans, layout.columns)
            timing, done, today = clues.decide(), 0, datetime.now(UK).date()
            understanding.time_basis, understanding.labels = timing.about_basis, timing.about_labels
            understanding.unit = layout.about_unit
            findings.note(f"{layout.place}: {layout.description}. {timing.about_basis} {timing.about_labels}")
            _note_columns(layout)
            for batch in spill.groups():
                for point in assemble(without_the_future(place(batch, layout, timing), layout, today), layout):
                    self._overlaps.check(layout, *point)
                    yield point
                done += len(batch)
                findings.progress(f"Checking {name}", done / spill.readings)
        if layout.revised:
            findings.note(f"{name}: readings that a later row of the file replaces: {layout.revised:,}.")


def _note_columns(layout: Layout) -> None:
    if unused := [quoted(name) for name, meaning in layout.columns.items() if meaning == NOT_USED]:
        more = [f"{len(unused) - _MOST_NAMED} more"] if len(unused) > _MOST_NAMED else []
        layout.findings.note(f"{layout.place}: passed over {series([*unused[:_MOST_NAMED], *more])}.")
    if said := layout.convention.said:
        columns = [f"{quoted(name)} is {Meaning(meaning).label}" for name, meaning in said.get("columns", {}).items()]
        answers = {name.removesuffix("_of_power"): answer for name, answer in said.items() if name != "columns"}
        others = [f"--{name.replace('_', '-')} {answer}" for name, answer in answers.items()]
        layout.findings.note(f"{layout.place}: remembered for this layout: {'; '.join([*columns, *others])}.")
