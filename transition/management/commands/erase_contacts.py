from typing import Any

from django.core.management.base import CommandParser

from customers.actors import COMMAND_LINE
from customers.mpan import parse_mpan
from transition.management.base import Part4Command, parsed
from transition.workflow.administration.erasure import erase_on_request


class Command(Part4Command):
    help = "Erases a site's contact details, from stored letters and uploads too. This cannot be undone."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("mpan", metavar="MPAN")

    def handle(self, *args: Any, **options: Any) -> None:
        erase_on_request(parsed("MPAN", options["mpan"], parse_mpan) or "", COMMAND_LINE)
        self.stdout.write("The site's contact details are erased. Backups taken before now still hold them.")
