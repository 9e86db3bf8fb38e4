from decimal import Decimal
from typing import Any

from django.core.management.base import CommandParser

from customers.common.words import number, quoted
from customers.files.problems import Findings
from customers.files.source import Source
from transition.charges.setting.cells import parse_figure
from transition.charges.setting.sheets import Figure, Sheet, as_text
from transition.charges.setting.sites_file import read_sites
from transition.management.base import Part4Command, Progress, parsed
from transition.management.setting_charges import parse_year
from transition.rules.charges import year_name
from transition.rules.transmission_residual import BandTariff, band_tariffs


class Command(Part4Command):
    help = "Sets band limits and transmission residual tariffs from a list of sites. It needs no set-up."
    uses_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("sites", metavar="SITES", help="A file with the columns Group, Size and Annual kWh.")
        parser.add_argument("--pounds", required=True, metavar="N", help="The residual to be recovered in the year.")
        parser.add_argument("--year", required=True, help="The year of the April in which the tariffs start.")
        parser.add_argument("--format", choices=["table", "csv", "json"], default="table")

    def handle(self, *args: Any, **options: Any) -> None:
        pounds, year = parsed("--pounds", options["pounds"], _pounds), parsed("--year", options["year"], parse_year)
        assert pounds is not None and year
        findings = Findings(progress=Progress(self.note))
        tariffs = band_tariffs(read_sites(Source.at(options["sites"]), findings), pounds, year)
        self.show(findings)
        if options["format"] != "table":
            self.put(BandTariff._fields, [tariff._asdict() for tariff in tariffs], options["format"])
            return
        rows: list[list[Figure]] = [
            [*tariff[:4], *(None if rate is None else round(rate, 6) for rate in tariff[4:])] for tariff in tariffs
        ]
        about = (
            f"Modelled tariffs that recover {number(pounds)} pounds in {year_name(year)}, on our reading of "
            "CUSC 14.15.139.\nLimits are in kVA where the group has a MIC, and otherwise in kWh a year."
        )
        headings = ["Group", "Band", "Upper limit", "Sites", "Pounds/site/day", "p/kWh"]
        self.stdout.write(as_text(Sheet("Residual", about, headings, rows)))


def _pounds(text: str) -> Decimal:
    if not 0 <= (pounds := parse_figure(text)) <= 10**12:
        raise ValueError(f"{quoted(text)} is not between 0 and {number(10**12)}")
    return pounds
