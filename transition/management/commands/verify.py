from typing import Any

from customers.actors import COMMAND_LINE
from customers.common.errors import Refusal
from customers.common.words import count
from transition.management.base import Part4Command, Progress
from transition.models import Case
from transition.workflow.verification.rounds import verify


class Command(Part4Command):
    help = "Checks stored data against what must always hold, and names each case that fails. Staff can work meanwhile."

    def handle(self, *args: Any, **options: Any) -> None:
        failing = set()
        for failure in verify(COMMAND_LINE, Progress(self.note)):
            failing.add(failure.mpan)
            self.stdout.write(str(failure))
        checked = count(Case.objects.count(), "case")
        if failing:
            raise Refusal(f"Checked {checked}, and found a fault in {len(failing):,}. Each has an alert.")
        self.stdout.write(f"Checked {checked}, and found no fault.")
