"""What Part4's commands share."""

import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import Error

from customers.actors import COMMAND_LINE
from customers.common.errors import Refusal
from customers.common.words import is_unicode, quoted
from customers.files.cells import one_of
from customers.files.export import Row, export
from customers.files.problems import SHOWN, Findings
from customers.imports import Import
from customers.mpan import parse_mpan
from customers.readings.options import DateOrder, Labels, Meaning, Options, TimeBasis, Unit
from transition.project.database import prepare_database
from transition.project.outages import outage

T = TypeVar("T")

_parse_meaning = one_of({meaning: [meaning.value, meaning.label] for meaning in Meaning})


class Progress:
    """Says how far a long command has got, a line every few seconds. A quick one says nothing."""

    SECONDS_APART = 3.0

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say, self._last = say, time.monotonic()

    def __call__(self, stage: str, fraction: float) -> None:
        if time.monotonic() - self._last >= self.SECONDS_APART:
            self._say(f"{stage}: {fraction:.0%}")
            self._last = time.monotonic()


class Part4Command(BaseCommand):
    """Results go to standard output and notes to standard error. A refusal exits 1 with no traceback."""

    requires_system_checks: list[str] = []
    uses_database = True
    _called_from_command_line = False
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--traceback",
        "--no-color",
        "--force-color",
    }

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            for name, value in options.items():
                if isinstance(value, str) and name != "output" and not is_unicode(value):
                    raise Refusal(f"The {name.replace('_', ' ')} that was given is not valid UTF-8.")
            if self.uses_database:
                prepare_database()
            return super().execute(*args, **options)
        except Refusal as refusal:
            message = str(refusal)
        except (Error, OSError) as error:
            if not (cause := outage(error)):
                raise
            message = f"{cause} Work that was not finished was not saved. ({' '.join(str(error).split())})"
        if not self._called_from_command_line:
            raise CommandError(message)
        sys.exit(message)

    def note(self, text: str) -> None:
        self.stderr.write(text, style_func=str)

    def show(self, findings: Findings) -> None:
        for line in findings.notes[:SHOWN]:
            self.note(line)
        if len(findings.notes) > SHOWN:
            self.note(f"...and {len(findings.notes) - SHOWN:,} more notes.")
        for line in findings.first_problems():
            self.note(f"Skipped {line}")

    def explain(self, findings: Findings) -> None:
        """How each table was understood, column by column, and what would change."""
        for table in findings.tables[:SHOWN]:
            self.note(f"{table.file} is understood as follows. {table.unit}".strip())
            for name, meaning in table.columns.items():
                self.note(f"  {quoted(name)}: {meaning}")
        if len(findings.tables) > SHOWN:
            self.note(f"...and {len(findings.tables) - SHOWN:,} more tables.")
        for line in (*findings.changes, *findings.warnings):
            self.note(line)

    def put(self, headings: Sequence[str], rows: Sequence[Row], file_format: str, output: str | None = None) -> None:
        data = export(headings, rows, file_format)
        if output is None:
            self.stdout.write(data.decode(), ending="")
            return
        try:
            Path(output).write_bytes(data)
        except OSError as error:
            raise Refusal(f"{output} cannot be written ({error.strerror}).") from None


class ImportCommand(Part4Command):
    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--dry-run", action="store_true", help="Say what would change, and save nothing.")
        parser.add_argument(
            "--skip-bad-rows", action="store_true", help="Take the good rows of a file that has bad ones."
        )

    def handle(self, *args: Any, **options: Any) -> None:
        job = Import(COMMAND_LINE, options["dry_run"], options["skip_bad_rows"], Findings(progress=Progress(self.note)))
        self.run(job, options)
        self.show(job.findings)
        if job.dry_run:
            self.explain(job.findings)
        self.stdout.write(job.summary)

    def run(self, job: Import, options: dict[str, Any]) -> None:
        raise NotImplementedError


def parsed(flag: str, text: str | None, parse: Callable[[str], T]) -> T | None:
    try:
        return None if text is None else parse(text)
    except ValueError as error:
        raise Refusal(f"{flag}: {error}.") from None


def add_reading_arguments(parser: CommandParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE")
    parser.add_argument("--mpan", help="Whose readings they are, where the file does not say.")
    parser.add_argument("--time-basis", choices=[basis.value for basis in TimeBasis])
    parser.add_argument(
        "--labels", choices=[end.value for end in Labels], help="Which end of its half hour a time names."
    )
    parser.add_argument(
        "--column",
        action="append",
        metavar="HEADING=MEANING",
        help=f"Corrects what a column holds: {', '.join(Meaning)}. It can be repeated.",
    )
    parser.add_argument("--unit", type=str.lower, choices=[unit.value for unit in Unit], help="If the file gives none.")
    parser.add_argument("--date-order", choices=[order.value for order in DateOrder])
    parser.add_argument(
        "--remember", action="store_true", help="Keep these options for the layout, in place of any that are kept."
    )


def reading_options(options: dict[str, Any]) -> Options:
    return Options(
        parsed("--mpan", options["mpan"], parse_mpan),
        parsed("--time-basis", options["time_basis"], TimeBasis),
        parsed("--labels", options["labels"], Labels),
        dict(filter(None, (parsed("--column", text, _correction) for text in options["column"] or []))),
        parsed("--unit", options.get("unit"), Unit),
        parsed("--date-order", options.get("date_order"), DateOrder),
        options.get("remember") or None,
    )


def _correction(text: str) -> tuple[str, Meaning]:
    heading, _, meaning = text.rpartition("=")
    if not heading.strip():
        raise ValueError("write it as HEADING=MEANING, such as Usage=active-import")
    return heading.strip(), _parse_meaning(meaning)
