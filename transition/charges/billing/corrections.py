"""Telling billing more than has just changed: after an upgrade, a restore, or new tariff IDs."""

from datetime import date

from django.db import transaction
from django.db.models import OuterRef, QuerySet, Subquery

from customers.actors import Actor
from customers.common.bulk import batches
from customers.common.errors import Refusal
from customers.models import AuditEntry, Role
from transition.models import Case, Flag, TimelineStep
from transition.workflow.derived import new_rules
from transition.workflow.effects.changes import change
from transition.workflow.locking import BATCH, mark, open_sites, sites_of, take_locks
from transition.workflow.operation import Operation


@change("Send billing the correction")
def correct_billing(distributor_id: str, actor: Actor, mpan: str = "") -> None:
    """For one point, or else for all that need it."""
    send_corrections(_cases(distributor_id, mpan), actor)


@change("Accept the new rules")
def accept_rules(distributor_id: str, actor: Actor, mpan: str = "") -> None:
    """For one point's site, or else for all that are waiting."""
    accept_new_rules(_cases(distributor_id, mpan), actor)


def _cases(distributor_id: str, mpan: str) -> QuerySet[Case]:
    return Case.objects.filter(distributor=distributor_id, **({"pk": mpan} if mpan else {}))


def send_corrections(cases: QuerySet[Case], actor: Actor) -> int:
    """The next batch puts right what an earlier release told billing. Returns how many points that is."""
    operation, wrong = Operation(actor), cases.exclude(misbilled_from=None)
    mpans = set(wrong.values_list("pk", flat=True))
    if not mpans:
        raise Refusal("There is no correction to send.")
    for ids in batches(sites_of(wrong), BATCH):
        with open_sites(ids, operation, refresh=False) as locked_sites:
            for site_cases in locked_sites:
                for case in (case for case in site_cases.cases if case.mpan in mpans):
                    case.as_billed_before, case.unbilled = None, True
                    site_cases.record(case, "correct_billing", "The correction goes to billing in the next batch.")
    return len(mpans)


def awaiting_new_rules(cases: QuerySet[Case]) -> QuerySet[Case]:
    return cases.filter(pk__in=Flag.objects.filter(kind=Flag.Kind.RULES_CHANGED, cleared_at=None).values("case"))


def accept_new_rules(cases: QuerySet[Case], actor: Actor) -> int:
    """Lets these cases' sites follow the rules that an upgrade has brought. Returns how many points that is."""
    operation, count = Operation(actor), 0
    for ids in batches(sites_of(awaiting_new_rules(cases)), BATCH):
        with open_sites(ids, operation, Role.SUPERVISOR, refresh=False) as locked_sites:
            for site_cases in locked_sites:
                for case in [case for case in site_cases.cases if site_cases.has_flag(case, Flag.Kind.RULES_CHANGED)]:
                    site_cases.keep_flags(case, new_rules.FAMILY, {})
                    site_cases.record(case, "accept_rules", "The new rules are accepted for it.")
                    count += 1
                # A decision that they would not have given is then flagged, as it is for new readings.
                site_cases.site_has_changed()
    if not count:
        raise Refusal("No case is waiting for the new rules to be accepted.")
    return count


def lock_group(distributor_id: str, gsp_group: str) -> None:
    """Before anything that their tariff IDs rest on is changed."""
    take_locks(sites_of(Case.objects.filter(distributor=distributor_id, point__gsp_group=gsp_group)))


def follow_tariff_ids(distributor_id: str, gsp_group: str) -> None:
    cases = Case.objects.filter(distributor=distributor_id, point__gsp_group=gsp_group, misbilled_from=None)
    mark(cases, unbilled=True)
    # Days before billing's opening position stay as billing has them.
    cases.filter(billing_position=None).update(as_billed_before=None)
    # The sweep checks these points' registered IDs again.
    mark(cases.exclude(registered_id=""), changes_on=date.min)


@change("Tell billing everything again")
@transaction.atomic
def restate_all(distributor_id: str, actor: Actor) -> None:
    """For when billing may hold rows of which Part4 has no record."""
    actor.require(Role.SUPERVISOR, distributor_id)
    first = TimelineStep.objects.filter(case=OuterRef("pk")).order_by("on")[:1]
    cases = Case.objects.filter(distributor=distributor_id, misbilled_from=None)
    mark(cases, unbilled=True, restate_from=Subquery(first.values("on")))
    AuditEntry.record(actor, AuditEntry.Kind.SETTINGS, "Billing is to be told every timeline again.", distributor_id)
