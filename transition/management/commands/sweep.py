from collections import Counter
from typing import Any

from notifications import outbox
from notifications.models import Message
from notifications.smtp import Fate
from transition.jobs import runner
from transition.letters.sending.emailing import send_due
from transition.management.base import Part4Command
from transition.workflow.sweep import sweep

_FATES = {
    Fate.ACCEPTED: "emails sent",
    Fate.DEFERRED: "emails to try again",
    Fate.UNREACHABLE: "attempts that could not reach the mail server",
    Fate.REFUSED: "emails refused",
    Fate.UNKNOWN: "emails that may not have left",
    Fate.WITHHELD: "emails no longer needed",
}


class Command(Part4Command):
    help = "Does everything that is due now, once, sending included. It needs no broker."

    def handle(self, *args: Any, **options: Any) -> None:
        jobs = runner.run_waiting()
        done = sweep() + Counter({"background jobs run": jobs})
        done.update({_FATES[fate]: n for fate, n in send_due().items()})
        lines = [f"{name[0].upper()}{name[1:]}: {n:,}" for name, n in done.items()]
        self.stdout.write("\n".join(lines) or "Nothing was due.")
        if waiting := Message.objects.filter(outbox.to_print()).count():
            self.note(f"Letters in the print queue: {waiting:,}")
