"""Whose readings a table holds."""

from customers.files.cells import key
from customers.files.problems import BadFile
from customers.mpan import is_mpan, parse_mpan


class Meters:
    """Numbers each MPAN and meter serial met, and applies the `--mpan` option.

    That option names the point where the file does not, or where its one identifier is not a valid
    MPAN. It never moves readings from one valid MPAN to another.
    """

    def __init__(self, file: str, given: str | None) -> None:
        self.file, self.given = file, given
        self._numbers: dict[tuple[str, str], int] = {}
        self._renamed: set[str] = set()
        self._others: set[str] = set()

    def number(self, identifier: str, serial: str = "") -> int:
        """-1 for another point than the one asked for. Raises ValueError for a bad MPAN."""
        if self.given is None:
            mpan = parse_mpan(identifier)
        elif not is_mpan(identifier):
            self._renamed.add(identifier)
            mpan = self.given
        elif (mpan := parse_mpan(identifier)) != self.given:
            self._others.add(mpan)
            return -1
        return self._numbers.setdefault((mpan, key(serial)), len(self._numbers))

    @property
    def mpans(self) -> list[str]:
        """The MPAN of each meter, by its number."""
        return [mpan for mpan, _ in self._numbers]

    def check(self) -> None:
        if self._renamed and len(self._renamed) + len(self._others) > 1:
            raise BadFile(self.file, "it holds more than one point, so --mpan cannot name it; split the file")
        if self._others and not self._numbers:
            held = min(self._others)
            raise BadFile(self.file, f"it holds readings for {held}, and none for {self.given} as --mpan says")
