"""Alerts that belong to a distributor and to no one case."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from django.conf import settings
from django.db.models import Q

from customers.models import Role
from notifications import outbox, pacing
from notifications.models import Message, Status
from transition.alerts.feeds import feeds_of, refusals
from transition.models import ExceptionRecord, Policy, Referral, Wording
from transition.models.charging import Batch


@dataclass(frozen=True)
class Alert:
    title: str
    count: int
    address: str
    overdue: bool = False
    #: The least role that can act on it.
    role: Role = Role.OFFICER


def housekeeping(policy: Policy, today: date) -> list[Alert]:
    referred = Referral.objects.filter(distributor=policy.pk, status=Referral.Status.WAITING).count()
    suppliers = Alert("Supplier has put a point forward or reported a migration", referred, "/suppliers/referrals/")
    billing = Alert(
        "Billing batch is not applied, and its date has come",
        Batch.unapplied([policy.pk], today).count(),
        "/billing/",
        overdue=True,
    )
    waiting = ExceptionRecord.seen_by([policy.pk]).filter(status=ExceptionRecord.Status.WAITING).count()
    exceptions = Alert("Exception is waiting for approval", waiting, "/exceptions/", role=Role.SUPERVISOR)
    alerts = (*_letters(policy), *_feeds(policy, today), suppliers, exceptions, billing, *_settings(policy, today))
    return [alert for alert in alerts if alert.count]


def _letters(policy: Policy) -> Iterator[Alert]:
    def alert(title: str, view: str, where: Q, overdue: bool = False) -> Alert:
        count = Message.objects.filter(where, distributor=policy.pk).count()
        return Alert(title, count, f"/letters/?show={view}&distributor={policy.pk}", overdue)

    if pacing.fault():
        unsent = Q(pk__in=pacing.waiting())
        yield alert("Email is held up: the mail server is taking nothing from Part4", "waiting", unsent, overdue=True)
    yield alert(
        "Email to a customer may not have left", "unknown", Q(status=Status.UNKNOWN, can_be_posted=True), overdue=True
    )
    yield alert("Letter is waiting to be printed and posted", "print", outbox.to_print())
    yield alert("Email to a customer keeps failing", "failing", outbox.failing())


def _feeds(policy: Policy, today: date) -> Iterator[Alert]:
    silent = sum(feed.is_silent for feed in feeds_of(policy, today))
    yield Alert("A feed has fallen silent", silent, "/feeds/", overdue=True)
    yield Alert("A feed's file or message was refused", refusals([policy.pk]).count(), "/feeds/", overdue=True)


def _settings(policy: Policy, today: date) -> Iterator[Alert]:
    page = f"/settings/{policy.pk}/"
    passed = policy.m15 < today and not policy.m15_confirmed
    yield Alert("The M15 date has passed: confirm or move it", int(passed), page, overdue=True, role=Role.SUPERVISOR)
    approved = Wording.objects.filter(distributor=policy.pk, part="rights").exists()
    yield Alert(
        "Approve the wording of the customer's rights",
        int(not approved),
        f"{page}wording/rights/",
        role=Role.SUPERVISOR,
    )
    nowhere = not (settings.PUBLIC_URL or settings.DEMO)
    yield Alert(
        "Set PART4_URL, or customers cannot open the link in their letters", int(nowhere), page, role=Role.ADMINISTRATOR
    )
