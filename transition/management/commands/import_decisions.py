from typing import Any

from django.core.management.base import CommandParser

from customers.files.source import Source
from customers.imports import Import
from transition.management.base import ImportCommand
from transition.workflow.takeover.decision_file import import_decisions


class Command(ImportCommand):
    help = "Loads the decisions that were made before Part4. Each case moves to the state that its row gives."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE")
        super().add_arguments(parser)

    def run(self, job: Import, options: dict[str, Any]) -> None:
        import_decisions(Source.at(options["file"]), job)
