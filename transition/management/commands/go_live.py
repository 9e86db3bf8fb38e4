from typing import Any

from django.core.management.base import CommandParser

from customers.actors import COMMAND_LINE
from customers.common.words import day, number
from transition.management.base import Part4Command
from transition.workflow.takeover.going_live import checklist, go_live


class Command(Part4Command):
    help = "Ends a distributor's rehearsal, and lists the letters and billing rows that will leave."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--distributor", required=True, metavar="ID")
        parser.add_argument("--dry-run", action="store_true", help="Say what would leave, and save nothing.")

    def handle(self, *args: Any, **options: Any) -> None:
        distributor_id = options["distributor"].strip()
        leaving = go_live(distributor_id, COMMAND_LINE, dry_run=options["dry_run"])
        for check in checklist(distributor_id, COMMAND_LINE):
            self.stdout.write(f"{'Ready' if check.is_met else 'Check':<7} {check.text}")
        for mpans, title in leaving.letters:
            self.stdout.write(f"Letter  {', '.join(mpans)}: {title}")
        for row in leaving.rows:
            terms = (
                f"{row.new_tariff or 'no tariff under Part 4'}{f', {number(row.mic_kva)} kVA' if row.mic_kva else ''}"
            )
            self.stdout.write(f"Billing {row.case_id}: {terms} from {day(row.effective_from)}")
        if options["dry_run"]:
            self.stdout.write(f"Dry run, so nothing was saved. Going live would send {leaving}.")
        else:
            self.stdout.write(f"Distributor {distributor_id} is live, with {leaving} to go.")
