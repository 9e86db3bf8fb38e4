"""A file that someone has given us, and the tables in it."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import TypeVar

from customers.files import limits
from customers.files.archives import Unpacker, is_workbook
from customers.files.content import Content
from customers.files.grid import DelimitedGrid, Grid, SheetGrid
from customers.files.problems import BadFile, Findings, NotRecognised
from customers.files.text import TextFile
from customers.files.workbooks import sheets_in

T = TypeVar("T")


@dataclass
class Source:
    path: Path
    name: str

    @classmethod
    def at(cls, path: str | Path, name: str = "") -> "Source":
        source = cls(Path(path), name or Path(path).name)
        if source.path.is_dir():
            raise BadFile(str(path), "this is a folder, not a file")
        if source.path.exists() and not source.path.is_file():
            raise BadFile(str(path), "this is a pipe or a device; save the data to a file first")
        try:
            source.path.open("rb").close()
        except OSError as error:
            raise BadFile(str(path), f"it cannot be opened ({error.strerror})") from None
        if source.size == 0:
            raise BadFile(source.name, "the file is empty")
        if source.size > limits.FILE_BYTES:
            raise BadFile(source.name, f"it is over the limit of {limits.size(limits.FILE_BYTES)}; split it")
        return source

    @cached_property
    def size(self) -> int:
        return self.path.stat().st_size

    @cached_property
    def sha256(self) -> str:
        with self.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    def tables(self, recognise: Callable[[Grid], T], findings: Findings) -> Iterator[T]:
        """What `recognise` makes of each table, which must be read before the next is asked for.

        Sheets and packed files that it does not know are noted and passed over, unless there are no others.
        """
        failures, found = [], False
        with self.path.open("rb") as file:
            for content in Unpacker(findings).files(Content(file, self.name)):
                findings.progress(f"Reading {content.name}", 0)
                for open_grid in _grids(content):
                    try:
                        table = recognise(open_grid())
                    except NotRecognised as failure:
                        failures.append(failure)
                    else:
                        found = True
                        yield table
        if not found:
            raise failures[0] if failures else BadFile(self.name, "there is nothing in it")
        # These go first, as only the first notes are shown.
        findings.notes[:0] = [f"Passed over {unread}" for unread in failures]


def _grids(content: Content) -> list[Callable[[], Grid]]:
    if not is_workbook(content):
        return [lambda: DelimitedGrid(TextFile(content))]
    sheets = {title: rows for title, rows in sheets_in(content).items() if any(map(any, rows))}
    return [partial(SheetGrid, content.name, title, sheets) for title in sheets]
