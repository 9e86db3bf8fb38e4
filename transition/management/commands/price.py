import json
import re
from typing import Any

from django.core.management.base import CommandParser

from customers.common.words import quoted
from customers.files.cells import parse_number
from customers.files.dates import parse_date
from customers.files.export import plain
from customers.mpan import parse_mpan
from transition.charges.pricing.price import price
from transition.management.base import Part4Command, parsed
from transition.rules.charges import LABELS
from transition.workflow.assessments.outcomes import check_mic


class Command(Part4Command):
    help = "Gives the distribution charges for a site's stored readings, in pounds before VAT."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("mpan", metavar="MPAN")
        parser.add_argument("--tariff", required=True, metavar="NAME")
        parser.add_argument("--from", required=True, metavar="DATE", help="The first day.")
        parser.add_argument("--to", required=True, metavar="DATE", help="The last day.")
        parser.add_argument("--mic", metavar="KVA", help="By default, the case's.")
        parser.add_argument("--rates-year", metavar="YEAR", help="Price every day at the rates from this year's April.")
        parser.add_argument("--format", choices=["table", "json"], default="table")

    def handle(self, *args: Any, **options: Any) -> None:
        mpan = parsed("MPAN", options["mpan"], parse_mpan)
        first, last = (parsed(f"--{end}", options[end], parse_date) for end in ("from", "to"))
        assert mpan and first and last
        mic = parsed("--mic", options["mic"], parse_number)
        year = parsed("--rates-year", options["rates_year"], _year)
        charges, notes = price(mpan, options["tariff"], first, last, None if mic is None else check_mic(mic), year)
        for note in notes:
            self.note(note)
        if options["format"] == "json":
            figures = {**charges._asdict(), "total": charges.total}
            self.stdout.write(json.dumps({name: plain(pounds) for name, pounds in figures.items()}, indent=2))
            return
        self.stdout.write(f"{'Component':<18}{'Pounds':>14}")
        for label, pounds in zip((*LABELS, "Total"), (*charges, charges.total), strict=True):
            self.stdout.write(f"{label:<18}{pounds:>14,}")


def _year(text: str) -> int:
    if found := re.fullmatch(r"(20[0-9]{2})(/[0-9]{2})?", text):
        return int(found[1])
    raise ValueError(f"{quoted(text)} is not a year such as 2026")
