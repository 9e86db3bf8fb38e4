from typing import Any

from django.core.management.base import CommandParser

from customers.files.source import Source
from customers.imports import Import
from transition.charges.schedules.market_ids import import_tariff_ids
from transition.management.base import ImportCommand


class Command(ImportCommand):
    help = "Loads the descriptions of tariff IDs from Elexon's Line Loss Factor Class file, as it is published."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE")
        super().add_arguments(parser)

    def run(self, job: Import, options: dict[str, Any]) -> None:
        import_tariff_ids(Source.at(options["file"]), job)
