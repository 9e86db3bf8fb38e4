from typing import Any

from django.core.management.base import CommandParser

from customers.files.source import Source
from customers.imports import Import
from transition.charges.schedules.importing import import_tariffs
from transition.management.base import ImportCommand


class Command(ImportCommand):
    help = "Imports a published schedule of charges, or an IDNO's zip of them."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE")
        parser.add_argument("--distributor", required=True, metavar="ID")
        parser.add_argument(
            "--gsp-group", metavar="G", help="The group a workbook is for, or the one to take from a zip."
        )
        super().add_arguments(parser)

    def run(self, job: Import, options: dict[str, Any]) -> None:
        import_tariffs(Source.at(options["file"]), options["distributor"], options["gsp_group"], job)
