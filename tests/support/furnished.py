"""One of every kind of record, all of distributor 22 and the supplier EXAA, so that no page is empty."""

import re
from dataclasses import dataclass
from datetime import date

from django.core.files.base import ContentFile

from customers.common.tokens import new_secret
from customers.files.records import Record
from customers.files.source import Source
from customers.imports import Import
from tests.support.files import mpan
from tests.support.takeover import extract
from transition.charges.pricing.kept_inputs import keep_inputs
from transition.charges.reconciling.runs import reconcile
from transition.demo import messages
from transition.demo.model_inputs import invented_inputs
from transition.demo.rates import load_invented_rates
from transition.jobs import runner
from transition.letters.sending import print_runs
from transition.models import CalendarFeed, Delivery, ExceptionRecord, Note, Referral
from transition.models.charging import Batch, Schedule
from transition.workflow.administration import casework
from transition.workflow.feeds import deliveries
from transition.workflow.grouping.suggestions import suggestions
from transition.workflow.intake.events import withdrawing
from transition.workflow.intake.suppliers import referrals, submissions

POST_DATA = {"supplier": "EXAA", "distributor": "22"}


@dataclass
class Furnished:
    values: dict
    by_route: dict
    #: What another organisation must never be shown.
    secrets: list
    post_data: dict

    def address(self, name, pattern):
        values = self.values | self.by_route.get(name, {})
        pattern = re.sub(r"\(\?P<(\w+)>[^)]*\)", r"<\1>", pattern).replace("^", "").replace("$", "")
        return "/" + re.sub(r"<(?:\w+:)?(\w+)>", lambda match: str(values[match[1]]), pattern)


def furnish(world):
    load_invented_rates(world.today)
    keep_inputs(invented_inputs(), "secret-register-inputs.csv", "22", 2027, world.officer, invented=True)
    point, officer = world.told(site_address="7 Secret Lane", customer_reference="SECRET-REGISTER"), world.officer
    agent = world.agent(point, whole_customer=True)
    others = [
        world.assessed(40, contact_email="shared@example.com"),
        world.due(None, contact_email="shared@example.com"),
        world.add(migration_date="01/01/2027", meter_serial=""),
        world.add(50, migration_date=date(2026, 6, 1)),
    ]
    withdrawing.withdraw_case(world.add(migration_date=""), officer, "Secret Lane is demolished")
    casework.add_note(world.case(point), officer, "Rang them", ContentFile(b"x", "plan.txt"))
    referrals.refer(mpan(90), {"address": "9 Secret Lane"}, world.supplier)
    receipt = submissions.submit(
        [Record("Form", 1, {"mpan": point, "contact_name": "Owner"})], "Form", Import(world.supplier)
    )
    job = runner.create(
        "register", officer.user, {}, ContentFile(f"MPAN\n123\n{mpan(91)}\n".encode(), "secret-register.csv")
    )
    runner.run(job)
    secret, digest = new_secret()
    CalendarFeed.objects.create(user=world.viewer.user, digest=digest, made_at=officer.now)
    wrong = messages.message("IF-018 DUOSTariffIDChg", others[3], world.today, B024=messages.tariff_id("Z10"))
    taken = world.messages(wrong, messages.readings(mpan(92), date(2026, 12, 1), [1]))
    deliveries.record(Delivery.Way.INBOX, "secret-register.json", taken)
    refused = deliveries.record(Delivery.Way.INBOX, "secret-register.csv", taken)
    Delivery.objects.filter(pk=refused.pk).update(refused=1, reasons=[f"{point} is bad."], kept_as=refused.name)
    world.sweep()
    forecast = world.client(officer).post("/reports/residual/forecasts/new/", POST_DATA).url
    values = {
        "number": 1,
        "line": 1,
        "mpan": point,
        "distributor": "22",
        "slug": "withdraw",
        "part": "rights",
        "file_format": "csv",
        "secret": secret,
        "mark": suggestions(["22"])[0].mark,
        "code": world.link(point).split("/")[2],
        "uidb36": "1",
        "key": "x",
        "provider_id": "staff",
    }
    keys = {
        "letter": world.case(point).notice_id,
        "letter_pdf": world.case(point).notice_id,
        "attachment": Note.objects.get().pk,
        "print_run": print_runs.start("22", officer).pk,
        "answer_referral": Referral.objects.get().pk,
        "act_on_delivery": refused.pk,
        "exception": ExceptionRecord.objects.get().pk,
        "reconciliation": reconcile(Source.at(extract(world, (point, "", "", "Another"))), "22", Import(officer))[0].pk,
        **dict.fromkeys(["customer", "record_replies", "add_agent"], agent.customer_id),
        **dict.fromkeys(["party", "letter_of_authority"], agent.pk),
        "job": job.pk,
        "bad_rows": job.pk,
        "supplier_receipt": receipt.pk,
        **dict.fromkeys(["schedule", "tariff_ids", "remove_schedule", "add_tariff_id"], Schedule.objects.last().pk),
        **dict.fromkeys(["batch", "batch_applied", "reject_row"], Batch.objects.get().pk),
        "forecast": forecast.rstrip("/").rpartition("/")[2],
    }
    by_route = {name: {"pk": pk} for name, pk in keys.items()} | {
        "bulk": {"kind": "assign"},
        "upload": {"kind": "readings"},
    }
    return Furnished(
        values,
        by_route,
        [
            point,
            *others,
            "Secret Lane",
            "secret-register",
            "SECRET-REGISTER",
            "shared@example.com",
            "site1@example.com",
        ],
        POST_DATA,
    )
