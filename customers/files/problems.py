"""How a file was understood, and what is wrong with it by row and cell."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from customers.common.errors import Refusal
from customers.common.words import count
from customers.files import limits

SHOWN = 20
KEPT = 10_000
NOT_USED = "Not used"


@dataclass(frozen=True)
class Problem:
    file: str
    row: int
    column: str
    cause: str

    def __str__(self) -> str:
        place = ", ".join(filter(None, [self.file, f"row {self.row}", self.column]))
        return f"{place}: {self.cause}."


@dataclass
class Understanding:
    """How one table was read, for a person to check."""

    file: str
    layout: str
    #: What each column is taken to hold, under the names that `column_names` gives.
    columns: dict[str, str]
    #: Sentences that give the reason. They are empty for a table that holds no readings.
    time_basis: str = ""
    labels: str = ""
    unit: str = ""
    #: What a person said of an earlier file of this layout, and is used here, in the form of `Options`.
    remembered: dict[str, Any] = field(default_factory=dict)


def column_names(headings: Sequence[str]) -> list[str]:
    """A name for each column that no other has: its heading, with its number where that is needed."""
    names: dict[str, None] = {}
    for number, heading in enumerate(headings, 1):
        names[f"{heading} (column {number})" if heading in names else heading or f"Column {number}"] = None
    return list(names)


def _unwatched(stage: str, fraction: float) -> None:
    pass


@dataclass
class Findings:
    """The bad rows and the notes that an import gathers as it goes."""

    problems: list[Problem] = field(default_factory=list)
    unlisted: int = 0
    notes: list[str] = field(default_factory=list)
    tables: list[Understanding] = field(default_factory=list)
    #: Told the stage and how much of it is done, from 0 to 1, on the thread that runs the import.
    progress: Callable[[str, float], None] = _unwatched
    #: From a rehearsal: sentences on what would change, and on what a person should look at first.
    changes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add(self, file: str, row: int, column: str, cause: str) -> None:
        if len(self.problems) < KEPT:
            self.problems.append(Problem(file, row, column, cause))
        else:
            self.add_unlisted(1)

    def add_unlisted(self, faults: int) -> None:
        self.unlisted += faults
        if len(self.problems) + self.unlisted > limits.FAULTS:
            raise TooManyFaults(self)

    def note(self, text: str) -> None:
        if text not in self.notes[-SHOWN:]:
            self.notes.append(text)

    def checkpoint(self) -> Callable[[], None]:
        """A function that forgets whatever is found from now on, so that a file can be read again."""
        problems, unlisted, notes, tables = len(self.problems), self.unlisted, self.notes[:], len(self.tables)

        def go_back() -> None:
            del self.problems[problems:], self.tables[tables:]
            self.unlisted, self.notes[:] = unlisted, notes

        return go_back

    @property
    def bad_rows(self) -> int:
        return len({(problem.file, problem.row) for problem in self.problems}) + self.unlisted

    def first_problems(self) -> list[str]:
        lines = [str(p) for p in sorted(self.problems, key=lambda p: (p.file, p.row))[:SHOWN]]
        if more := len(self.problems) + self.unlisted - len(lines):
            lines.append(f"...and {more:,} more.")
        return lines

    def refuse_if_bad(self) -> None:
        if self.problems:
            raise BadRows(self)


class BadRows(Refusal):
    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        advice = (
            f"Nothing was changed. Mend the {count(findings.bad_rows, 'bad row')}, "
            "or use --skip-bad-rows to take the rest."
        )
        super().__init__("\n".join([*findings.first_problems(), advice]))


class TooManyFaults(Refusal):
    def __init__(self, findings: Findings) -> None:
        advice = f"Nothing was changed, as there are more faults than the limit of {limits.FAULTS:,}. Check the file."
        super().__init__("\n".join([*map(str, findings.problems[:SHOWN]), advice]))


class NothingLeft(Refusal):
    def __init__(self, findings: Findings) -> None:
        advice = "Nothing was changed, as no good row is left once the bad ones are skipped."
        super().__init__("\n".join([*findings.first_problems(), advice]))


class BadFile(Refusal):
    """The file as a whole cannot be read."""

    def __init__(self, name: str, cause: str) -> None:
        self.name, self.cause = name, cause
        #: Where a table's columns could not be told apart: their names, so that a person can correct them.
        self.columns: list[str] = []
        super().__init__(f"{name}: {cause}.")

    def offering(self, columns: Iterable[str]) -> Self:
        self.columns = list(columns)
        return self


class NotRecognised(BadFile):
    """Not the kind of table that was asked for. Another sheet, or another file in the archive, may be."""
