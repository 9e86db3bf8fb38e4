"""What is wrong with a file, by row and cell."""

from dataclasses import dataclass, field

from customers.errors import Refusal
from customers.words import count

SHOWN = 20
KEPT = 10_000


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
class Findings:
    """The bad rows and the notes that an import gathers as it goes."""

    problems: list[Problem] = field(default_factory=list)
    unlisted: int = 0
    notes: list[str] = field(default_factory=list)

    def add(self, file: str, row: int, column: str, cause: str) -> None:
        if len(self.problems) < KEPT:
            self.problems.append(Problem(file, row, column, cause))
        else:
            self.unlisted += 1

    def note(self, text: str) -> None:
        if text not in self.notes[-SHOWN:]:
            self.notes.append(text)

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


class BadFile(Refusal):
    """The file as a whole cannot be read."""

    def __init__(self, name: str, cause: str) -> None:
        self.cause = cause
        super().__init__(f"{name}: {cause}.")


class NotRecognised(BadFile):
    """A table, but not of the kind that was asked for. A workbook's other sheets may be."""
