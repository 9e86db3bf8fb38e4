"""Merging new readings into a month that is held."""

import hashlib
import os
import pickle
from typing import IO

from customers.readings.codec import unpack
from customers.readings.months import Month
from customers.readings.slots import first_slot


class Revisions:
    """Merges can be worked out before a transaction begins, so that it has only to write them.

    Each is found by its inputs, so one that another import has overtaken is simply worked out again.
    """

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._places: dict[bytes, int] = {}

    def prepare(self, held: bytes, new: Month) -> None:
        if held != new.data:
            self._places[_digest(held, new)] = self._file.seek(0, os.SEEK_END)
            pickle.dump(_revised(held, new), self._file)

    def revised(self, held: bytes, new: Month) -> Month | None:
        """None if the new readings change nothing."""
        if held == new.data:
            return None
        if (place := self._places.get(_digest(held, new))) is None:
            return _revised(held, new)
        self._file.seek(place)
        month: Month | None = pickle.load(self._file)
        return month


def _digest(held: bytes, new: Month) -> bytes:
    return hashlib.sha256(f"{new.month} {len(held)} ".encode() + held + new.data).digest()


def _revised(held: bytes, new: Month) -> Month | None:
    before = unpack(held, first_slot(new.month))
    after = before.revised_by(new.series)
    return None if after.same_as(before) else Month.of(new.month, after)
