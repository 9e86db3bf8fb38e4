"""Ending a rehearsal, and what would then leave."""

from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import blake2b
from typing import NamedTuple

from django.conf import settings
from django.db import transaction

from customers.actors import Actor
from customers.common.bulk import batches
from customers.common.errors import Refusal
from customers.common.words import count
from customers.models import AuditEntry, Distributor, Role
from notifications import outbox
from notifications.models import Status
from transition.charges.billing import unbilled
from transition.models import Case, Flag, Letter, Wording
from transition.models.charging import BatchRow, Reconciliation, Schedule
from transition.rules.states import UNASSESSED
from transition.workflow.due import due_work
from transition.workflow.isolating import change_each
from transition.workflow.locking import BATCH, sites_of
from transition.workflow.operation import Operation
from transition.workflow.takeover.decision_file import undecided


class Check(NamedTuple):
    is_met: bool
    text: str
    address: str = ""


@dataclass
class Leaving:
    #: Each letter's MPANs and title.
    letters: list[tuple[list[str], str]]
    rows: list[BatchRow]

    @property
    def digest(self) -> str:
        rows = [(row.case_id, row.kind, row.step) for row in self.rows]
        return blake2b(repr((self.letters, rows)).encode(), digest_size=8).hexdigest()

    def __str__(self) -> str:
        return f"{count(len(self.letters), 'letter')} and {count(len(self.rows), 'billing row')}"


def go_live(distributor_id: str, actor: Actor, *, dry_run: bool = False, shown: str | None = None) -> Leaving:
    """It does the work that is due, so that it can say exactly what leaves. `shown` is the digest of a dry run."""
    actor.require(Role.SUPERVISOR, distributor_id)
    with transaction.atomic():
        if not Distributor.objects.filter(pk=distributor_id, in_rehearsal=True).update(in_rehearsal=False):
            is_known = Distributor.objects.filter(pk=distributor_id).exists()
            raise Refusal(f"Distributor {distributor_id} is {'live already' if is_known else 'not set up'}.")
        _do_what_is_due(distributor_id, actor)
        waiting = Letter.objects.filter(site__distributor=distributor_id, message__status=Status.WAITING)
        letters = sorted(waiting.filter(message__held=False).values_list("mpans", "message__title"))
        leaving = Leaving(letters, unbilled.pending(distributor_id, actor.today).rows)
        if shown not in (None, leaving.digest):
            raise Refusal("What would leave has changed since you opened the page. Check it, then try again.")
        AuditEntry.record(actor, AuditEntry.Kind.SETTINGS, f"It went live, with {leaving} to go.", distributor_id)
        transaction.set_rollback(dry_run)
    return leaving


def checklist(distributor_id: str, actor: Actor) -> Iterator[Check]:
    cases, listed = Case.objects.filter(distributor=distributor_id), f"/cases/?distributor={distributor_id}"
    points, taken_over = cases.count(), cases.exclude(earlier_row="").count()
    yield Check(bool(points), f"The register has {count(points, 'point')}.", "/uploads/new/register/")
    unread = cases.filter(state__in=UNASSESSED, last_reading_on=None).count()
    yield Check(not unread, f"Points still to assess that have no readings: {unread:,}.", "/uploads/new/readings/")
    schedules = Schedule.objects.filter(distributor=distributor_id).count()
    loaded = f"Schedules of charges loaded: {schedules}. Without one, no tariff ID can be given or recognised."
    yield Check(bool(schedules), loaded, "/uploads/new/tariffs/")
    late = undecided(cases, actor.today).count()
    earlier = f"Earlier decisions loaded: {taken_over:,}. Cases past their twelve months with no decision: {late:,}."
    yield Check(not late, earlier, "/uploads/new/decisions/")
    flags = Flag.objects.filter(case__distributor=distributor_id, cleared_at=None)
    for kind in (Flag.Kind.DECIDED_ELSEWHERE, Flag.Kind.ON_HOLD, Flag.Kind.COVER_UNDECIDED):
        if flagged := flags.filter(kind=kind).values("case").distinct().count():
            yield Check(False, f"{kind.label}: {count(flagged, 'case')}.", f"{listed}&alert={kind}")
    if run := Reconciliation.objects.filter(distributor=distributor_id, is_opening=True).first():
        found = f"Billing's opening position is loaded. It had {count(len(run.differences), 'difference')}."
        yield Check(True, found, run.get_absolute_url())
    else:
        yield Check(
            False, "Billing's opening position is missing, so it would be told everything.", "/uploads/new/extract/"
        )
    has_rights = Wording.objects.filter(distributor=distributor_id, part="rights").exists()
    rights = f"The wording of the customer's rights is {'' if has_rights else 'not '}approved."
    yield Check(has_rights, rights, f"/settings/{distributor_id}/wording/rights/")
    has_address = bool(settings.PUBLIC_URL or settings.DEMO)
    yield Check(has_address, f"PART4_URL, on which the links in letters rest, is {'' if has_address else 'not '}set.")
    yield Check(True, f"Letters will be {'emailed where they can be' if outbox.has_mail_server() else 'printed'}.")


def _do_what_is_due(distributor_id: str, actor: Actor) -> None:
    operation = Operation(actor.job("Part4"))
    for due in (due for due in due_work(actor.today) if due.most is None):
        for ids in batches(sites_of(due.cases.filter(distributor=distributor_id)), BATCH):
            change_each(ids, operation, due.step)
