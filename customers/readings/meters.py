"""Whose readings a table holds."""

import numpy as np
from numpy.typing import NDArray

from customers.files.cells import key
from customers.files.problems import BadFile
from customers.mpan import is_mpan, parse_mpan

NOBODY = -1


class Meters:
    """Numbers each MPAN and meter serial met, and applies the `--mpan` option.

    That option names the point where the file does not, or where its one identifier is not a valid
    MPAN. It never moves readings from one valid MPAN to another.
    """

    def __init__(self, file: str, given: str | None) -> None:
        self.file, self.given = file, given
        #: The MPAN of each meter, by its number.
        self.mpans: list[str] = []
        self._numbers: dict[tuple[str, str], int] = {}
        self._first_meters: dict[str, int] = {}
        self._points: list[int] = []
        self._renamed: set[str] = set()
        self._valid: set[str] = set()

    def number(self, identifier: str, serial: str = "") -> int:
        """NOBODY for another point than the one asked for. Raises ValueError for a bad MPAN."""
        if self.given is None:
            mpan = parse_mpan(identifier)
        elif is_mpan(identifier):
            self._valid.add(mpan := parse_mpan(identifier))
            if mpan != self.given:
                return NOBODY
        else:
            self._renamed.add(identifier or key(serial))
            mpan = self.given
        number = self._numbers.setdefault((mpan, key(serial)), len(self._numbers))
        if number == len(self.mpans):
            self.mpans.append(mpan)
            self._points.append(self._first_meters.setdefault(mpan, number))
        return number

    @property
    def points(self) -> NDArray[np.int32]:
        """For each meter, a number that it shares with the other meters of its MPAN."""
        return np.array(self._points, np.int32)

    def check(self) -> None:
        others = self._valid - {self.given}
        if self._renamed and (others or len(self._renamed - {""} | self._valid) > 1):
            raise BadFile(self.file, "it holds more than one point or meter, so --mpan cannot name it; split the file")
        if others and not self._numbers:
            raise BadFile(self.file, f"it holds readings for {min(others)}, and none for {self.given} as --mpan says")
