from typing import Any

from django.core.management.base import CommandParser

from customers.actors import COMMAND_LINE
from customers.common.errors import Refusal
from customers.common.words import count, day, number, series
from customers.files.cells import parse_number, text_of
from customers.files.dates import parse_date
from customers.models import Distributor
from customers.terms import Nation
from transition.management.base import Part4Command, parsed
from transition.models import Policy
from transition.rules.clock import Clock
from transition.workflow.administration.distributors import set_up


class Command(Part4Command):
    help = "Adds or updates a distributor, its Clause 19.14 contact details and its settings."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--distributor", required=True, metavar="ID", help="The first two digits of its MPANs.")
        parser.add_argument("--name", help="As it appears on letters.")
        parser.add_argument("--email")
        parser.add_argument("--phone")
        parser.add_argument("--address")
        parser.add_argument("--clock", choices=[clock.value for clock in Clock])
        parser.add_argument("--m15", metavar="DATE")
        parser.add_argument("--m15-confirmed", action="store_true", default=None)
        parser.add_argument("--m15-unconfirmed", action="store_false", default=None, dest="m15_confirmed")
        parser.add_argument("--headroom", metavar="PERCENT")
        parser.add_argument(
            "--nation", choices=[nation.value for nation in Nation], help="Whose bank holidays it keeps."
        )
        parser.add_argument("--rehearsal", action="store_true", default=None, help="Send nothing until `go_live`.")
        parser.add_argument("--dry-run", action="store_true", help="Say what would move, and save nothing.")

    def handle(self, *args: Any, **options: Any) -> None:
        distributor_id = options["distributor"].strip()
        missing = [f"--{name}" for name in ("email", "phone", "address") if not options[name]]
        if missing and not Distributor.objects.filter(pk=distributor_id).exists():
            raise Refusal(f"A new distributor needs {series(missing)}, for its letters (Clause 19.14).")
        values = {
            **{
                name: parsed(f"--{name}", options[name], text_of(300)) for name in ("name", "email", "phone", "address")
            },
            **{name: options[name] for name in ("clock", "m15_confirmed", "nation")},
            "in_rehearsal": options.get("rehearsal"),
            "m15": parsed("--m15", options["m15"], parse_date),
            "headroom": parsed("--headroom", options["headroom"], lambda text: parse_number(text.rstrip("% "))),
        }
        effect = set_up(
            distributor_id, {k: v for k, v in values.items() if v is not None}, COMMAND_LINE, options["dry_run"]
        )
        if effect.held or effect.released:
            self.note(f"Decided cases: {effect.held:,} on hold with no MIC charged, and {effect.released:,} off hold.")
        if effect.redated:
            self.stdout.write(
                f"New dates for {count(effect.redated, 'case')}: {effect.protected_again:,} protected again, "
                f"{effect.falling_due:,} falling due and {effect.overdue:,} overdue."
            )
        if options["dry_run"]:
            self.stdout.write("Dry run, so nothing was saved.")
            return
        policy = Policy.objects.get(pk=distributor_id)
        m15 = f"M15 {day(policy.m15)} ({'confirmed' if policy.m15_confirmed else 'not confirmed'})"
        self.stdout.write(
            f"{policy.distributor} is set up: {policy.clock} clock, {m15}, headroom {number(policy.headroom)}%."
        )
        if policy.distributor.in_rehearsal:
            self.stdout.write("It is in rehearsal, so nothing leaves until `part4 go_live`.")
