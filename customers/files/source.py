"""A file that someone has given us, and the tables in it."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from customers.files import limits
from customers.files.grid import DelimitedGrid, Grid, SheetGrid
from customers.files.problems import BadFile, Findings, NotRecognised
from customers.files.text import TextFile
from customers.files.workbooks import read_sheets

T = TypeVar("T")

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass
class Source:
    path: Path
    name: str

    @classmethod
    def at(cls, path: str | Path, name: str = "") -> "Source":
        source = cls(Path(path), name or Path(path).name)
        if source.path.is_dir():
            raise BadFile(str(path), "this is a folder, not a file")
        try:
            source.path.open("rb").close()
        except OSError as error:
            raise BadFile(str(path), f"it cannot be opened ({error.strerror})") from None
        if source.size == 0:
            raise BadFile(source.name, "the file is empty")
        if source.size > limits.FILE_BYTES:
            raise BadFile(source.name, f"it is over the limit of {limits.FILE_BYTES // 2**30} GB; split it")
        return source

    @cached_property
    def size(self) -> int:
        return self.path.stat().st_size

    @cached_property
    def sha256(self) -> str:
        with self.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    def tables(self, recognise: Callable[[Grid], T], findings: Findings) -> Iterator[T]:
        """What `recognise` makes of each table. Sheets that it does not know are noted and passed over."""
        with self.path.open("rb") as file:
            is_workbook = file.read(4) in (_ZIP, _OLD_OFFICE)
        if not is_workbook:
            yield recognise(DelimitedGrid(TextFile(self.path, self.name)))
            return
        sheets = {t: rows for t, rows in read_sheets(self.path, self.name).items() if any(map(any, rows))}
        failures = []
        for title, rows in sheets.items():
            try:
                table = recognise(SheetGrid(f"{self.name}, sheet {title}" if len(sheets) > 1 else self.name, rows))
            except NotRecognised as failure:
                failures.append(failure)
            else:
                yield table
        if len(failures) == len(sheets):
            raise failures[0] if failures else BadFile(self.name, "the workbook is empty")
        for unread in failures:
            findings.note(f"Passed over {unread}")
