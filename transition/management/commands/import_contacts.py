from dataclasses import replace
from typing import Any

from django.core.management.base import CommandParser

from customers.common.errors import Refusal
from customers.files.source import Source
from customers.imports import Import
from customers.models import Distributor, Supplier
from transition.management.base import ImportCommand
from transition.workflow.intake.suppliers.submissions import import_contacts


class Command(ImportCommand):
    help = "Imports a supplier's submission of contacts, planned dates and notices."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE")
        parser.add_argument("--supplier", required=True, metavar="MPID")
        super().add_arguments(parser)

    def run(self, job: Import, options: dict[str, Any]) -> None:
        supplier = Supplier.objects.filter(pk__iexact=options["supplier"].strip()).first()
        if supplier is None:
            raise Refusal(f"The supplier {options['supplier']} is not on the register.")
        everywhere = frozenset(Distributor.objects.values_list("pk", flat=True))
        job.actor = replace(job.actor, supplier_id=supplier.pk, reach=everywhere)
        receipt = import_contacts(Source.at(options["file"]), job)
        if not job.dry_run:
            self.stdout.write(f"{receipt}.")
