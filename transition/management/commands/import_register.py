from typing import Any

from django.core.management.base import CommandParser

from customers.files.source import Source
from customers.imports import Import
from transition.management.base import ImportCommand
from transition.workflow.intake.register.importing import import_register


class Command(ImportCommand):
    help = "Imports Metering Points and their migrations. Later files update earlier ones."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE")
        super().add_arguments(parser)

    def run(self, job: Import, options: dict[str, Any]) -> None:
        import_register(Source.at(options["file"]), job)
