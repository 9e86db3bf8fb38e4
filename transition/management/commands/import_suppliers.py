from typing import Any

from django.core.management.base import CommandParser

from customers.files.source import Source
from customers.imports import Import
from customers.market import import_suppliers
from transition.management.base import ImportCommand


class Command(ImportCommand):
    help = "Loads suppliers' names from a Market_Participant_Role file."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE")
        super().add_arguments(parser)

    def run(self, job: Import, options: dict[str, Any]) -> None:
        import_suppliers(Source.at(options["file"]), job)
