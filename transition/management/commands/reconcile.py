import sys
from datetime import date
from typing import Any, cast

from django.core.management.base import CommandParser

from customers.actors import COMMAND_LINE
from customers.common.errors import Refusal
from customers.files.export import export
from customers.files.source import Source
from customers.imports import Import
from transition.charges.reconciling import runs
from transition.charges.reconciling.comparing import HEADINGS
from transition.charges.setting.sheets import Sheet, as_text
from transition.management.base import Part4Command


class Command(Part4Command):
    help = "Lists the differences between an extract from billing and the timelines."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE")
        parser.add_argument("--distributor", required=True, metavar="ID")
        parser.add_argument("--format", choices=["table", "csv", "json", "xlsx"], default="table")
        parser.add_argument("--output", metavar="FILE", help="Write them here, and not to standard output.")
        parser.add_argument("--opening", action="store_true", help="Take the extract as what billing is known to hold.")

    def handle(self, *args: Any, **options: Any) -> None:
        job, given = Import(COMMAND_LINE), (Source.at(options["file"]), options["distributor"].strip())
        is_piped_workbook = options["format"] == "xlsx" and not options["output"]
        if is_piped_workbook and (self.stdout.isatty() or not self._called_from_command_line):
            raise Refusal("A workbook cannot be shown here. Give --output FILE.")
        _, rows = (
            runs.reconcile(*given, job, opening=True) if options["opening"] else runs.find_differences(*given, job)
        )
        if is_piped_workbook:
            sys.stdout.buffer.write(export(HEADINGS, rows, "xlsx"))
        elif options["format"] == "table" and not options["output"]:
            cells = [[str(cell) if isinstance(cell, date) else cell for cell in row.values()] for row in rows]
            self.stdout.write(
                as_text(Sheet("", "Where billing differs from the timelines", HEADINGS, cast(Any, cells)))
            )
        else:
            self.put(HEADINGS, rows, options["format"].replace("table", "csv"), options["output"])
        self.show(job.findings)
        self.note(f"Points in the extract: {job.counts['points in the extract']:,}; differences: {len(rows):,}.")
        if options["opening"]:
            self.note("It is now what billing is known to hold, so the next batch has only the differences.")
