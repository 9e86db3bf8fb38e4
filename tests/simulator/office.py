"""The product, with a stand-in for its mail server, and the billing system that it feeds."""

import re
from datetime import datetime, time, timedelta
from decimal import Decimal
from functools import partial

from django.core.cache import cache
from django.db import transaction
from django.test import Client
from django.utils import timezone

from customers.actors import COMMAND_LINE
from customers.common.words import UK
from customers.files.source import Source
from customers.imports import Import
from notifications.smtp import Fate, Result
from tests.simulator.truth import Letter
from tests.support.billing import Billing
from tests.support.files import write_rows
from transition.demo.messages import write_messages
from transition.models import Case, Flag
from transition.models.charging import Batch
from transition.workflow.effects import changes
from transition.workflow.intake.messages.importing import import_messages
from transition.workflow.intake.register.importing import import_register

_CASE = ("pk", "state", "migrated_on", "protected_until", "assessment_due", "mic_kva", "customer_mic_kva", "on_hold")


class Broken(AssertionError):
    def __init__(self, item, what):
        super().__init__(f"Item {item} is broken: {what}")
        self.item = item


class Office:
    def __init__(self, folder, traveller, truth):
        self.folder, self._traveller, self.truth = folder, traveller, truth
        self.billing, self.bills, self.batches = Billing(), Billing(), {}
        self.cases, self.swept_on, self.backup = {}, None, None
        #: What the mail server does with the next email: its answer, and whether the email arrives.
        self.next_email = Fate.ACCEPTED, True

    @property
    def today(self):
        return timezone.localdate()

    def go_to(self, day):
        if day > self.today:
            self._traveller.move_to(datetime.combine(day, time(9), UK).timestamp())

    def tick(self):
        self._traveller.shift(timedelta(minutes=1))

    def register(self, rows):
        source = Source.at(write_rows(self.folder / "register.csv", rows))
        take = partial(import_register, source)
        if len(rows) == 1:
            # As an upload is, so that some are previewed.
            changes.attempt(lambda: take(Import(COMMAND_LINE)), COMMAND_LINE)
        else:
            take(Import(COMMAND_LINE))

    def send(self, messages):
        import_messages([Source.at(write_messages(self.folder / "messages.json", messages))], Import(COMMAND_LINE))

    def look(self):
        """What `export_cases` shows."""
        self.cases = {case.pk: case for case in Case.objects.values_list(*_CASE, named=True)}

    def alerts(self, point):
        """Those that are flags, which are all that the promises ask about."""
        return set(Flag.objects.filter(case=point.mpan, cleared_at=None).values_list("kind", flat=True))

    def visit(self, address, **form):
        cache.clear()
        client = Client(SERVER_NAME="localhost")
        return client.post(address, form) if form else client.get(address)

    def take_batch(self, keep):
        """`bills` is what billing would hold after a batch. If it is not kept, changes pile up for a later one."""
        with transaction.atomic():
            self.bills = self.billing if keep else _copy(self.billing)
            self.bills.collect()
            for number, made_at in Batch.objects.values_list("number", "made_at"):
                if self.batches.get(number, made_at) != made_at:
                    raise Broken(15, f"billing has had two batches numbered {number}.")
                if keep:
                    self.batches[number] = made_at
            transaction.set_rollback(not keep)

    def has_left(self, message, rendition, on):
        truth, text = self.truth, " ".join(rendition.text.split())
        if message.to_email in truth.barred_emails:
            raise Broken(10, f"a letter went to {message.to_email}, who had left or was erased.")
        named = re.fullmatch(r"occupier(\d+)\D*@example.com", message.to_email)
        code = re.search(r"(?:/reply/|type )([0-9A-Z-]{20,24})", text)
        # What it says still stands for the rest of the site is not what it is about.
        own = re.sub(r"For supply number \d+", "", text)
        mpans = [point.mpan for point in truth.points if point.mpan in own]
        reader = int(named[1]) if named else truth.occupier_on(on)
        truth.letters.append(Letter(message.pk, on, reader, mpans, _mic_in(rendition.subject, text), code and code[1]))

    def mail_server(self):
        office = self

        class Connection:
            def close(self):
                pass

            def send(self, message, rendition, may_hand_over):
                (fate, arrives), office.next_email = office.next_email, (Fate.ACCEPTED, True)
                if fate in (Fate.ACCEPTED, Fate.UNKNOWN) and not may_hand_over():
                    return Result(Fate.WITHHELD)
                if arrives and message.is_letter:
                    office.has_left(message, rendition, office.today)
                return Result(fate)

        return Connection()


def _copy(billing):
    copied = Billing()
    copied.held, copied.seen = billing.held.copy(), billing.seen.copy()
    return copied


def _mic_in(subject, text):
    if "still stands for the rest of the site" in text:
        return None
    if terms := re.findall(r"(?:From \d+ \w+ \d+:|Our other letter,) (.+?)\.(?: |$)", text):
        found = re.search(r"capacity of ([\d,]+) kVA", terms[-1])
    else:
        found = re.search(r"([\d,]+) kVA", subject) or re.search(r"propose [a-zA-Z ]+ ([\d,]+) kVA", text)
    return found and Decimal(found[1].replace(",", ""))
