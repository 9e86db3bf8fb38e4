"""Alerts that belong to a distributor and to no one case."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

from django.conf import settings
from django.db.models import Min, Q, QuerySet

from customers.models import Role
from notifications import outbox, pacing
from notifications.models import Message, Status
from transition.alerts.feeds import feeds_of, refusals
from transition.models import Case, ExceptionRecord, Letter, Policy, Referral, Wording
from transition.models.charging import Batch
from transition.rules.states import State

_IN_DOUBT = Q(status=Status.UNKNOWN, can_be_posted=True)


@dataclass(frozen=True)
class Alert:
    """A line of a list of work. Its `title` says what has happened, and its `address` lists what is counted."""

    title: str
    count: int
    address: str
    overdue: bool = False
    #: The least role that can act on it.
    role: Role = Role.OFFICER
    #: What to do about it. With nothing to do, it is news.
    do: str = ""
    #: The earliest day by which any of it must be done, and the warning that this has reached.
    due: date | None = None
    warning: str = ""
    #: How many are overdue, where that is known.
    late: int = 0
    #: Where the work begins, if that is not at `address`.
    start: str = ""
    #: Named only for someone who works for several.
    distributor: str = ""

    def at(self, distributor: str) -> "Alert":
        return replace(self, distributor=distributor)


def housekeeping(policy: Policy, today: date) -> list[Alert]:
    referred = Referral.objects.filter(distributor=policy.pk, status=Referral.Status.WAITING).count()
    suppliers = Alert(
        "Supplier has put a point forward or reported a migration",
        referred,
        "/suppliers/referrals/",
        do="Answer a supplier",
    )
    unapplied = list(Batch.unapplied([policy.pk], today).values_list("effective_from", flat=True))
    billing = Alert(
        "Billing batch is not applied, and its date has come",
        len(unapplied),
        "/billing/",
        overdue=True,
        do="Hand a batch to billing",
        due=min(filter(None, unapplied), default=None),
    )
    waiting = ExceptionRecord.seen_by([policy.pk]).filter(status=ExceptionRecord.Status.WAITING).count()
    exceptions = Alert(
        "Exception is waiting for approval",
        waiting,
        "/exceptions/",
        role=Role.SUPERVISOR,
        do="Approve or decline an exception",
    )
    alerts = (
        *_letters(policy, today),
        *_feeds(policy, today),
        suppliers,
        exceptions,
        billing,
        *_settings(policy, today),
    )
    return [alert for alert in alerts if alert.count]


def printable() -> Q:
    """A letter with nowhere to go has a flag on its case instead, unless it is only a copy."""
    return outbox.to_print() & (~Q(to_address="") | Q(kind=Letter.Kind.COPY))


def letters_in_hand() -> QuerySet[Message]:
    """The unsent letters that have a line here, so that their cases need none."""
    held_up = Q(pk__in=pacing.waiting()) if pacing.fault() else Q()
    return Message.objects.filter(_IN_DOUBT | printable() | outbox.failing() | held_up)


def _letters(policy: Policy, today: date) -> Iterator[Alert]:
    def alert(do: str, title: str, view: str, where: Q, overdue: bool = False) -> Alert:
        letters = Message.objects.filter(where, distributor=policy.pk)
        unsent = Case.objects.filter(state=State.ASSESSED, on_hold=False, notice__in=letters.values("pk"))
        due = unsent.aggregate(first=Min("next_on"))["first"]
        address, is_late = f"/letters/?show={view}&distributor={policy.pk}", bool(due and due < today)
        return Alert(
            title, letters.count(), address, overdue or is_late, do=do, due=due if is_late or not overdue else None
        )

    if pacing.fault():
        title = "Email is held up: the mail server is taking nothing from Part4"
        yield alert("Have the mail account mended", title, "waiting", Q(pk__in=pacing.waiting()), overdue=True)
    yield alert(
        "Say whether an email left", "Email to a customer may not have left", "unknown", _IN_DOUBT, overdue=True
    )
    yield alert("Print and post letters", "Letter is waiting to be printed and posted", "print", printable())
    yield alert("Check an email address", "Email to a customer keeps failing", "failing", outbox.failing())


def _feeds(policy: Policy, today: date) -> Iterator[Alert]:
    silent, refused = sum(feed.is_silent for feed in feeds_of(policy, today)), refusals([policy.pk]).count()
    yield Alert("A feed has fallen silent", silent, "/feeds/", overdue=True, do="Find out why a feed has stopped")
    yield Alert("A feed's file or message was refused", refused, "/feeds/", overdue=True, do="Deal with a refusal")


def _settings(policy: Policy, today: date) -> Iterator[Alert]:
    page = f"/settings/{policy.pk}/"
    passed = policy.m15 < today and not policy.m15_confirmed
    yield Alert(
        "The M15 date has passed: confirm or move it",
        int(passed),
        page,
        overdue=True,
        role=Role.SUPERVISOR,
        do="Confirm the M15 date",
        due=policy.m15,
    )
    approved = Wording.objects.filter(distributor=policy.pk, part="rights").exists()
    yield Alert(
        "Approve the wording of the customer's rights",
        int(not approved),
        f"{page}wording/rights/",
        role=Role.SUPERVISOR,
        do="Check what letters say of the customer's rights",
    )
    nowhere = not (settings.PUBLIC_URL or settings.DEMO)
    yield Alert(
        "Set PART4_URL, or customers cannot open the link in their letters",
        int(nowhere),
        page,
        role=Role.ADMINISTRATOR,
        do="Give Part4 its public address",
    )
