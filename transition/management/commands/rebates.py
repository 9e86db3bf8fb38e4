from datetime import datetime
from decimal import Decimal
from typing import Any

from django.core.management.base import CommandParser

from customers.common.words import UK, count, number
from customers.files.problems import Findings
from customers.files.source import Source
from transition.charges.setting.outage_files import read_generators, read_outages
from transition.charges.setting.sheets import Figure, Sheet, as_text
from transition.management.base import Part4Command, parsed
from transition.management.setting_charges import parse_year
from transition.rules.charges import year_name
from transition.rules.rebates import LEAST_POUNDS, POUNDS_PER_MW_HOUR, Counted, Rebate, rebate

FIELDS = ("mpan", "minutes", "pounds")


class Command(Part4Command):
    help = "Works out generators' network unavailability rebates for a year. It needs no set-up."
    uses_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("generators", metavar="GENERATORS", help="MPAN, Capacity MW, Voltage, Baseline minutes.")
        parser.add_argument("outages", metavar="OUTAGES", help="MPAN, Start, End, Kind.")
        parser.add_argument("--year", required=True, help="The year of the April in which it starts.")
        parser.add_argument(
            "--format", choices=["table", "csv", "json"], default="table", help="The table shows the working."
        )

    def handle(self, *args: Any, **options: Any) -> None:
        year, findings = parsed("--year", options["year"], parse_year), Findings()
        assert year
        generators = read_generators(Source.at(options["generators"]), findings)
        outages = read_outages(Source.at(options["outages"]), [each.mpan for each in generators], findings)
        rebates = [rebate(each, outages[each.mpan], year) for each in generators]
        self.show(findings)
        if outside := sum(map(len, outages.values())) - sum(len(each.outages) for each in rebates):
            self.note(f"Passed over {count(outside, 'outage')} with no time in {year_name(year)}.")
        if options["format"] != "table":
            rows = [dict(zip(FIELDS, (r.generator.mpan, round(r.minutes, 6), r.pounds), strict=True)) for r in rebates]
            self.put(FIELDS, rows, options["format"])
            return
        for each in rebates:
            self.stdout.write(_working(each) + "\n\n")
        self.stdout.write(f"Total for {year_name(year)}: {sum(each.pounds for each in rebates):,} pounds.")


def _working(found: Rebate) -> str:
    generator = found.generator
    formula = (
        f"{POUNDS_PER_MW_HOUR} pounds x {number(generator.capacity_mw)} MW x ({number(round(found.minutes, 2))} - "
        f"{number(generator.baseline_minutes)} baseline) minutes / 60"
    )
    if not generator.over_1000_volts:
        why = "It is connected at LV, which is outside the scheme (para 177)."
    elif found.pounds:
        why = f"{formula} (para 177)."
    else:
        why = f"{formula} is under {LEAST_POUNDS} pounds (para 178)."
    about = f"{generator.mpan}: {found.pounds:,} pounds. {why}"
    headings = ["Start", "End", "Kind", "Minutes in year", "Overlapping", "Weight", "Counted"]
    return as_text(Sheet("Rebate", about, headings, list(map(_row, found.outages)))) if found.outages else about


def _row(counted: Counted) -> list[Figure]:
    outage = counted.outage
    in_year, overlapping, minutes = (
        round(Decimal(seconds) / 60, 2)
        for seconds in (counted.seconds_in_year, counted.seconds_overlapping, counted.seconds)
    )
    kind = f"{outage.kind}, under 3 minutes" if outage.is_short else outage.kind
    return [_clock(outage.start), _clock(outage.end), kind, in_year, overlapping, outage.weight, minutes]


def _clock(instant: datetime) -> str:
    return f"{instant.astimezone(UK):%d/%m/%Y %H:%M %Z}"
