"""The conditions that are watched on every case. The periods are our choices."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from enum import Flag as Bits
from enum import auto
from functools import cache

from django.db.models import Q

from customers.common.words import count
from transition.models import Flag, FollowUp, Policy
from transition.rules.bands import Basis
from transition.rules.states import UNASSESSED, UNMIGRATED, State
from transition.rules.working_days import add_working_days

NEAR = timedelta(30)


class Who(Bits):
    #: The case's owner, or else the team.
    OFFICER = auto()
    SUPERVISOR = auto()
    SUPPLIER = auto()


@dataclass(frozen=True)
class Watch:
    key: str
    title: str
    where: Q
    who: Who = Who.OFFICER
    #: What is overdue goes to supervisors too, whoever owns it.
    overdue: bool = False


def watches(policy: Policy, today: date) -> list[Watch]:
    """Most pressing first."""
    found = [*_flags(), *_assessment(policy, today), *_settlement(policy, today), *_before_assessment(policy, today)]
    return sorted(found, key=lambda watch: not watch.overdue)


def warning_for(policy: Policy, today: date, deadline: date) -> str:
    """The nearest of the distributor's warnings that an assessment's deadline has reached."""
    return next((f"Within {count(days, 'day')}" for days, before in _warnings(policy, today) if deadline < before), "")


def _warnings(policy: Policy, today: date) -> Iterator[tuple[int, date]]:
    """Each warning's days, and the day before which a deadline has reached it.

    A warning that falls on a day off is given on the working day before. Each counts back from the last working day
    on or before the deadline.
    """
    nation = policy.distributor.nation
    horizon = add_working_days(today, 1, nation) - timedelta(1)
    return ((days, add_working_days(horizon + timedelta(days), 1, nation)) for days in policy.warnings)


def _assessment(policy: Policy, today: date) -> Iterator[Watch]:
    due = Q(state=State.ASSESSMENT_DUE)
    yield Watch("overdue", "Assessment is past its six-month deadline", due & Q(assessment_due__lt=today), overdue=True)
    since = today
    for days, before in _warnings(policy, today):
        within = Q(assessment_due__gte=since, assessment_due__lt=before)
        yield Watch(f"deadline_{days}", f"Assessment deadline is within {count(days, 'day')}", due & within)
        since = before
    yield Watch("fallen_due", "Twelve months have ended: ready to assess", due & Q(assessment_due__gte=since))
    shared = due & Q(held_up=True)
    yield Watch("shared_site", "Waiting for the rest of the site would miss the deadline", shared, Who.SUPERVISOR)


def _settlement(policy: Policy, today: date) -> Iterator[Watch]:
    def working_days(n: int) -> date:
        return add_working_days(today, n, policy.distributor.nation)

    unsent, late = Q(state=State.ASSESSED, on_hold=False), Q(assessed_on__lt=working_days(-policy.notice_days))
    yield Watch("notice_overdue", "Clause 19.16 notice is unsent past its target", unsent & late, overdue=True)
    yield Watch("notice_unsent", "Clause 19.16 notice is not yet sent", unsent & ~late)
    disputed, long = Q(state=State.DISPUTED), Q(disputed_on__lt=working_days(-policy.reply_days))
    yield Watch(
        "dispute_overdue",
        f"The customer has waited over {policy.reply_days} working days",
        disputed & long,
        overdue=True,
    )
    yield Watch("dispute", "The customer waits for an answer", disputed & ~long)
    replying = Q(state=State.AWAITING_CUSTOMER, on_hold=False, reply_by__lte=working_days(5))
    yield Watch("reply_near", "Customer's reply date is within 5 working days", replying)
    late_follow_ups = FollowUp.still_open().filter(due_on__lt=today).values("case")
    yield Watch("follow_up_late", "A follow-up is late", Q(pk__in=late_follow_ups), overdue=True)
    untold = Q(state=State.MIC_SETTLED, on_hold=False, effective_from=None)
    yield Watch("change_untold", "A determined MIC waits for its letter to leave", untold)
    yield Watch(
        "to_register",
        "A tariff ID must be registered, now or within 14 days",
        Q(register_on__lte=today + timedelta(14)),
    )
    changing = Q(state=State.MIC_SETTLED, on_hold=False, effective_from__lte=today + timedelta(14))
    yield Watch("change_near", "Tariff changes within 14 days", changing, Who.OFFICER | Who.SUPPLIER)


def _before_assessment(policy: Policy, today: date) -> Iterator[Watch]:
    both, waiting = Who.OFFICER | Who.SUPPLIER, Q(state__in=UNMIGRATED)
    yield Watch(
        "unrecorded",
        "Planned migration has passed unrecorded",
        waiting & Q(planned_migration_on__lt=today),
        both,
        overdue=True,
    )
    near = waiting & Q(planned_migration_on__lte=today + NEAR)
    yield Watch("no_contact", "Migration is near, with no contact details", near & Q(has_contact=False), both)
    yield Watch(
        "no_notice",
        "Migration is near, with no full Clause 19.15 notice",
        near & ~Q(supplier_notice_items="ABCDE"),
        both,
    )
    protected, quiet = Q(state=State.PROTECTED), today - timedelta(policy.quiet_days)
    stopped = Q(last_reading_on__lt=quiet) | Q(last_reading_on=None, migrated_on__lt=quiet)
    yield Watch(
        "no_readings", f"No readings for {policy.quiet_days} days", protected & stopped & Q(de_energised=False), both
    )
    ending = protected & Q(provisional=False, protected_until__lte=today + NEAR)
    yield Watch("ending", f"Twelve months end within {NEAR.days} days", ending)
    yield Watch("no_band", "Residual band is unknown", Q(state__in=UNASSESSED, band_basis=Basis.UNKNOWN))
    # A DNO's points take its own group.
    if not policy.distributor.gsp_group:
        unplaced = Q(point__gsp_group="") & ~Q(state=State.WITHDRAWN)
        yield Watch("no_gsp_group", "No GSP group, so no tariff ID or cost can be given", unplaced)


@cache
def _flags() -> list[Watch]:
    found = []
    pressing = (
        Flag.Kind.SET_ASIDE,
        Flag.Kind.MISBILLED,
        Flag.Kind.UNSOUND,
        Flag.Kind.WRONG_TARIFF,
        Flag.Kind.DAMAGED_READINGS,
        Flag.Kind.RULES_CHANGED,
        Flag.Kind.DECIDED_ELSEWHERE,
        Flag.Kind.ROW_REJECTED,
    )
    for kind in Flag.Kind:
        flagged = Q(pk__in=Flag.objects.filter(kind=kind, cleared_at=None).values("case"))
        who = (
            Who.SUPERVISOR
            if kind in (Flag.Kind.NOW_COVERED, Flag.Kind.ON_HOLD, Flag.Kind.RULES_CHANGED)
            else Who.OFFICER
        )
        who |= Who.SUPPLIER if kind in (Flag.Kind.ENERGY_WHILE_DE_ENERGISED, Flag.Kind.NOTICE_DATE_WRONG) else who
        found.append(Watch(kind.value, kind.label, flagged, who, overdue=kind in pressing))
    return found
