"""The standing cast, and short ways to bring a case to a state through the real workflow."""

from datetime import date, datetime, time, timedelta
from io import StringIO
from itertools import count

import numpy as np
from django.core.files.base import ContentFile
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from customers.actors import COMMAND_LINE, Actor
from customers.common.words import UK
from customers.files.source import Source
from customers.imports import Import
from customers.keys import make_key
from customers.models import Membership, Party, Role, Supplier, Upload, User
from customers.readings.series import Series
from customers.readings.slots import first_slot
from notifications import outbox
from notifications.models import Message
from tests.support.billing import Billing, exported
from tests.support.files import mpan, write_rows
from transition.alerts.by_case import open_alerts
from transition.demo.messages import write_messages
from transition.letters.sending import emailing, posting
from transition.models import Case, Letter, Reply, ReplyLink, Statement
from transition.workflow.administration.distributors import set_up
from transition.workflow.assessments import outcomes
from transition.workflow.grouping import parties
from transition.workflow.intake.events import taking_back
from transition.workflow.intake.messages.importing import import_messages
from transition.workflow.intake.readings import take_readings
from transition.workflow.intake.register.importing import import_register
from transition.workflow.settlements import agreeing
from transition.workflow.sweep import SET_ASIDE, sweep

MIGRATED = date(2025, 11, 3)
DETAILS = {"email": "connections@example.com", "phone": "01632 960000", "address": "1 Example Square, ZZ1 1AA"}
SIGNED = {"name": "Invented Signer", "position": "Director", "on_behalf_of": "Invented Shops"}
PASSWORD = "a long test password"


class World:
    def __init__(self, folder, traveller=None):
        self.folder, self._traveller, self._numbers = folder, traveller, count(1)
        self.billing = Billing()
        set_up("22", {"name": "Example Networks", **DETAILS}, COMMAND_LINE)
        set_up("23", {"name": "Other Networks", **DETAILS}, COMMAND_LINE)
        self.viewer = self.person("viewer", Role.VIEWER)
        self.officer = self.person("officer", Role.OFFICER)
        self.supervisor = self.person("supervisor", Role.SUPERVISOR)
        self.administrator = self.person("administrator", Role.ADMINISTRATOR)
        self.outsider = self.person("outsider", Role.ADMINISTRATOR, "23")
        self.supplier, self.rival = self.supplier_user("supplier", "EXAA"), self.supplier_user("rival", "EXBB")

    def supplier_user(self, name, supplier_id):
        supplier, _ = Supplier.objects.get_or_create(pk=supplier_id)
        user = User.objects.create_user(name, f"{name}@example.com", PASSWORD, supplier=supplier)
        user.invited_by.add("22")
        return Actor.person(user)

    def key(self, actor):
        """Headers for the API, with a key of this person's organisation."""
        return {"Authorization": f"Bearer {make_key('Tests', actor, next(iter(actor.roles), None))}"}

    def link(self, point):
        return f"/reply/{ReplyLink.objects.filter(letter__mpans__contains=point).latest('pk').code}/"

    def person(self, name, role, distributor="22"):
        user = User.objects.create_user(name, f"{name}@example.com", PASSWORD)
        Membership.objects.create(user=user, distributor_id=distributor, role=role)
        return Actor.person(user)

    def superuser(self):
        return Actor.person(User.objects.get_or_create(username="superuser", is_superuser=True)[0])

    def client(self, actor):
        client = Client(SERVER_NAME="localhost")
        client.force_login(actor.user)
        return client

    @property
    def today(self):
        return timezone.localdate()

    def go_to(self, day, hour=10):
        self._traveller.move_to(datetime.combine(day, time(hour), UK).timestamp())

    def wait(self, **span):
        self._traveller.shift(timedelta(**span))

    def command(self, *args):
        out = StringIO()
        call_command(*map(str, args), stdout=out, stderr=StringIO())
        return out.getvalue()

    def register(self, *rows, **options):
        job = Import(COMMAND_LINE, **options)
        import_register(Source.at(write_rows(self.folder / "register.csv", rows)), job)
        return job

    def messages(self, *sent, **options):
        job = Import(COMMAND_LINE, **options)
        import_messages([Source.at(write_messages(self.folder / "messages.json", sent))], job)
        return job

    def update(self, point, **cells):
        self.register({"mpan": point, **cells})
        return self.case(point)

    def add(self, kva=None, **cells):
        """A point that migrated on 3 November 2025, with a year of readings if `kva` is given."""
        n = next(self._numbers)
        row = {
            "mpan": mpan(n),
            "site_address": f"{n} Example Road, Exampleton",
            "postcode": "ZZ2 2BB",
            "meter_serial": f"EX{n:05}",
            "supplier": "EXAA",
            "migration_date": MIGRATED,
            "contact_email": f"site{n}@example.com",
            **cells,
        }
        self.register(row)
        if kva is not None:
            self.readings(row["mpan"], kva, row["migration_date"] or MIGRATED)
        return row["mpan"]

    def readings(self, point, kva, first=MIGRATED, days=365, estimated=False, peaks=2):
        """10 kVA throughout, but for `peaks` half hours at `kva` from noon on the first day."""
        series = Series.empty(first_slot(first), first_slot(first + timedelta(days)))
        series.values[0], series.values[1] = 5000, 0
        series.values[0, 24 : 24 + peaks] = round(kva * 500)
        series.estimated[:] = np.logical_and(estimated, series.values >= 0)
        self.store(point, series)

    def half_hours(self, point, day, *kvas, estimated=False):
        """Readings from noon on one day."""
        series = Series.empty(first_slot(day) + 24, first_slot(day) + 24 + len(kvas))
        series.values[0], series.values[1] = [round(kva * 500) for kva in kvas], 0
        series.estimated[:2] = estimated
        self.store(point, series)

    def store(self, point, series):
        upload = Upload.objects.create(kind="readings", name="year.csv", size=1, sha256="ab" * 32, at=timezone.now())
        job = Import(COMMAND_LINE)
        with job.all_or_nothing():
            take_readings([(point, series)], upload, job)

    def case(self, point):
        return Case.objects.get(pk=point)

    def state(self, point):
        return self.case(point).state

    def alerts(self, point):
        return open_alerts(Case.objects.filter(pk=point), self.today)[point]

    def flags(self, point):
        return " ".join(self.case(point).flags.filter(cleared_at=None).values_list("text", flat=True))

    def billed(self, point, *fields):
        """The steps that billing holds once it has applied every batch, which must be the timeline's."""
        self.billing.collect()
        assert self.billing.spans(point) == exported()[point]
        return self.billing.steps(point, *fields)

    def take_back(self, point, kind, n=-1):
        fact = [fact for fact in Statement.records_of([point])[point].facts if fact.kind == kind][n]
        taking_back.take_back(point, self.supervisor, fact.key, "A mistake")

    def sweep(self):
        done = sweep()
        assert SET_ASIDE not in done
        return done

    def letters(self, point):
        found = Letter.objects.filter(mpans__contains=point).select_related("message")
        return list(found.order_by("message__created_at"))

    def last_letter(self, point):
        """As it would be printed today, on one line."""
        return " ".join(emailing.render(self.letters(point)[-1].message, self.today).text.split())

    def post_letters(self):
        waiting = Message.objects.filter(outbox.to_print()).exclude(to_address="")
        for pk in filter(lambda pk: waiting.filter(pk=pk).exists(), list(waiting.values_list("pk", flat=True))):
            posting.print_letter(pk, COMMAND_LINE)
            posting.mark_posted([pk], COMMAND_LINE, self.today)

    def chain(self, size, reference="CHAIN", kva=85, **cells):
        """Sites of one customer, with one contact, whose notices are queued."""
        contact = {"contact_name": "Head Office", "contact_email": f"{reference.lower()}@example.com"}
        cells = {"customer_reference": reference, "contact_address": "1 Head Office, ZZ9 9ZZ", **contact, **cells}
        points = [self.add(kva + n, **cells) for n in range(size)]
        self.sweep()
        for point in points:
            self.confirm(point, reason="Checked")
        return points

    def agent(self, point, whole_customer=False, name="Broker", days=200):
        site = self.case(point).point.site
        where = {"customer": site.customer} if whole_customer else {"site": site}
        party = Party(
            role="agent", name=name, email=f"{name.lower()}@example.com", address="2 Agency, ZZ8 8ZZ", **where
        )
        party.expires_on = self.today + timedelta(days)
        parties.save_party(party, self.officer, ContentFile(b"Authority", "authority.pdf"))
        return party

    def send_emails(self):
        """A letter to a customer with several sites waits a little for others."""
        self.wait(minutes=3)
        return emailing.send_due()

    def confirm(self, point, actor=None, **decision):
        outcomes.confirm_case(point, actor or self.officer, outcomes.Decision(**decision))

    def reply(self, point, kind, mic_kva=None):
        agreeing.record_reply(point, self.officer, agreeing.Answer(Reply.Kind(kind), Reply.Via.PHONE, mic_kva))

    def due(self, kva=85, **cells):
        point = self.add(kva, **cells)
        self.sweep()
        return point

    def assessed(self, kva=85, **cells):
        point = self.due(kva, **cells)
        self.confirm(point)
        return point

    def told(self, kva=85, **cells):
        """Awaiting the customer, or aggregated, with its notice posted."""
        point = self.assessed(kva, **{**cells, "contact_email": ""} if outbox.has_mail_server() else cells)
        self.post_letters()
        return point

    def settled(self, kva=85, **cells):
        point = self.told(kva, **cells)
        self.reply(point, "agrees")
        return point

    def site_specific(self, kva=85, **cells):
        point = self.settled(kva, **cells)
        self.go_to(self.case(point).effective_from)
        self.sweep()
        return point
