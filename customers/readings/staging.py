"""Readings that have been read and packed, waiting to be saved or summarised."""

import os
import pickle
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from tempfile import SpooledTemporaryFile, gettempdir
from typing import IO

from customers.common.errors import Refusal
from customers.readings.months import Month
from customers.readings.series import Series
from customers.readings.staged_runs import StagedRun, months_in, stage

_IN_MEMORY_BYTES = 64 * 2**20


@contextmanager
def scratch_file(in_memory: int = _IN_MEMORY_BYTES) -> Iterator[IO[bytes]]:
    """It has no name on disk, so it goes with the process even if that is killed."""
    with SpooledTemporaryFile(in_memory) as file:
        try:
            yield file
        except OSError as error:
            raise Refusal(
                f"A file could not be read, or a working copy kept in {gettempdir()} ({error.strerror}). "
                "Nothing was changed."
            ) from None


class Staged:
    """Only where each point is in the scratch file is kept in memory. The file can be shared."""

    def __init__(self, file: IO[bytes], readings: Iterable[tuple[str, Series]]) -> None:
        self._file = file
        self._places: dict[str, list[int]] = {}
        for mpan, series in readings:
            self._places.setdefault(mpan, []).append(file.seek(0, os.SEEK_END))
            pickle.dump(stage(series), file)
        self.mpans = sorted(self._places)

    @classmethod
    def joined(cls, file: IO[bytes], parts: Iterable["Staged"]) -> "Staged":
        """Of several in that file. Later ones revise earlier."""
        whole = cls(file, ())
        for part in parts:
            for mpan, places in part._places.items():
                whole._places.setdefault(mpan, []).extend(places)
        whole.mpans = sorted(whole._places)
        return whole

    def months(self, mpan: str) -> list[Month]:
        return months_in(self.runs(mpan))

    def runs(self, mpan: str) -> list[StagedRun]:
        found = []
        for place in self._places[mpan]:
            self._file.seek(place)
            found.append(pickle.load(self._file))
        return found
