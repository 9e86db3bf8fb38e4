from functools import partial
from typing import Any

from django.core.management.base import CommandParser

from customers.files.source import Source
from customers.imports import Import
from transition.management.base import ImportCommand
from transition.models import Delivery
from transition.workflow.feeds import deliveries
from transition.workflow.intake.messages.importing import import_messages


class Command(ImportCommand):
    help = "Imports MHHS messages: migrations, registration changes and readings. Their order makes no difference."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("files", nargs="+", metavar="FILE")
        super().add_arguments(parser)

    def run(self, job: Import, options: dict[str, Any]) -> None:
        sources = [Source.at(path) for path in options["files"]]
        names = ", ".join(source.name for source in sources)
        job.before_saving = partial(deliveries.record, Delivery.Way.COMMAND, names)
        import_messages(sources, job)
