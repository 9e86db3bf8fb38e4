from typing import Any

from django.core.management.base import CommandParser

from customers.actors import COMMAND_LINE
from customers.common.errors import Refusal
from customers.common.words import count
from customers.files.cells import parse_number
from customers.mpan import parse_mpan
from transition.management.base import Part4Command, parsed
from transition.models import Case
from transition.reports.selection import MARKS
from transition.rules.outcome import Outcome
from transition.workflow.assessments.in_bulk import confirm_clean, confirm_named
from transition.workflow.assessments.outcomes import Decision


class Command(Part4Command):
    help = "Confirms recommendations and queues the notices, which the next sweep sends."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("mpans", nargs="*", metavar="MPAN")
        parser.add_argument("--clean", action="store_true", help="Every case that is due and has no review reason.")
        parser.add_argument(
            "--at-band-limit",
            action="store_true",
            help="With --clean: where headroom alone would lift the band, propose the band's limit.",
        )
        parser.add_argument("--reason", default="", help="Needed for a case with review reasons, or an override.")
        parser.add_argument("--outcome", choices=[Outcome.SITE_SPECIFIC.value, Outcome.AGGREGATED.value])
        parser.add_argument("--mic", metavar="KVA")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["clean"] == bool(options["mpans"]):
            raise Refusal("Give either --clean or one or more MPANs.")
        if options["at_band_limit"] and not options["clean"]:
            raise Refusal("--at-band-limit goes with --clean. For a named MPAN, give the figure with --mic.")
        outcome, mic_kva = (
            parsed("--outcome", options["outcome"], Outcome),
            parsed("--mic", options["mic"], parse_number),
        )
        if options["clean"]:
            if outcome or mic_kva is not None:
                raise Refusal("--clean confirms recommendations as they stand. To override one, name its MPAN.")
            tally = confirm_clean(Case.objects.all(), COMMAND_LINE, options["at_band_limit"])
            done = tally.done
            if lifted := set(done).intersection(Case.objects.filter(MARKS["lifted"][1]).values_list("pk", flat=True)):
                self.note(
                    f"Headroom alone lifts the band of {count(len(lifted), 'case')}. Their letters offer the lower "
                    "one, which --at-band-limit would have proposed."
                )
            if tally.left:
                self.note(f"Left for a person to look at: {count(len(tally.left), 'case')}.")
        else:
            mpans = [parsed("MPAN", text, parse_mpan) or "" for text in options["mpans"]]
            done = confirm_named(mpans, COMMAND_LINE, Decision(outcome, mic_kva, options["reason"]))
        self.stdout.write(f"Confirmed {count(len(done), 'case')}.")
