"""The lines of the list of work that are about cases. Watches that call for the same work make one line."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db.models import Q

from customers.models import Role, User
from transition.alerts.flag_tasks import flag_task
from transition.alerts.housekeeping import letters_in_hand
from transition.alerts.watches import Watch, Who, watches
from transition.models import ExceptionRecord, Flag, Policy
from transition.models.absences import Absence, owned_by
from transition.rules.outcome import LIMIT_KVA
from transition.rules.states import UNMIGRATED, State

_AWAITING_APPROVAL = Q(pk__in=ExceptionRecord.waiting_mpans())
_DOUBTS = Flag.objects.filter(kind__in=(Flag.Kind.COVER_UNDECIDED, Flag.Kind.DECIDED_ELSEWHERE), cleared_at=None)
#: Cases that may be outside Part 4, or decided already.
DOUBTED = Q(pk__in=_DOUBTS.values("case"))
HEADING_OVER = Q(state=State.PROTECTED, peak_kva__gt=LIMIT_KVA)


@dataclass(frozen=True)
class Task(Watch):
    """Its `title` says what has happened. If it is `overdue`, all of its cases are."""

    #: What to do about it. With nothing to do, it is news.
    do: str = ""
    #: The field of a case that says by when, and the working days that are allowed after that.
    due: str = ""
    working_days: int = 0
    #: Which of its cases are overdue, if only some are.
    late: Q = field(default_factory=Q)
    #: A page on which its cases are dealt with together. One that ends in "?" is given their filter.
    #: With no page, each case opens in turn at the route `opens`.
    page: str = ""
    opens: str = "case"
    #: For a condition that is built afresh each time, and so would spoil the cache of the one pass.
    counted_apart: bool = False

    def goes_whole_to(self, role: Role) -> bool:
        return role >= Role.SUPERVISOR and (self.overdue or Who.SUPERVISOR in self.who)

    def share_of(self, user: User, distributor_id: str, today: date) -> Q:
        """The cases that are on this person's list."""
        role = user.roles.get(distributor_id, Role.VIEWER)
        if self.goes_whole_to(role):
            return self.where
        if role < Role.OFFICER or Who.OFFICER not in self.who:
            return Q(pk__in=[])
        theirs = owned_by(Absence.queue_of(user, today))
        return self.where & (theirs | self.late if role >= Role.SUPERVISOR else theirs)


def tasks(policy: Policy, today: date) -> list[Task]:
    watched = {watch.key: watch for watch in watches(policy, today)}
    flags = (_of(watched[kind], flag_task(kind).do, page=flag_task(kind).page) for kind in Flag.Kind.values)
    return [*_deadlines(watched, policy, today), *flags, *_gaps(watched), *_news(watched)]


def _of(watch: Watch, do: str = "", **more: Any) -> Task:
    return Task(**{**vars(watch), "do": do, **more})


def _deadlines(watched: dict[str, Watch], policy: Policy, today: date) -> Iterator[Task]:
    due = Q(state=State.ASSESSMENT_DUE) & ~_AWAITING_APPROVAL
    assessing: dict[str, Any] = {"due": "assessment_due", "late": Q(assessment_due__lt=today)}
    yield Task(
        "confirm",
        watched["fallen_due"].title,
        due & Q(review_reasons="") & ~DOUBTED,
        do="Confirm the clean cases",
        page="/cases/bulk/confirm/?",
        **assessing,
    )
    yield Task(
        "review",
        "Twelve months have ended: the assessment needs a person",
        due & ~Q(review_reasons="") & ~DOUBTED,
        do="Review and confirm the outcome",
        opens="review_case",
        **assessing,
    )
    # What holds these up has a line of its own, which gives no date. So they show here too once they are warned of.
    warned = ~watched["fallen_due"].where
    yield Task(
        "held_up",
        "Its deadline is near, and it waits for an approval or for a flag to be dealt with",
        Q(state=State.ASSESSMENT_DUE) & (_AWAITING_APPROVAL | DOUBTED) & warned,
        do="Free an assessment that is held up",
        **assessing,
    )
    yield _of(watched["shared_site"], "Decide a shared site without waiting", due="assessment_due")
    unsent = watched["notice_overdue"]
    where = unsent.where & ~Q(notice__in=letters_in_hand().values("pk"))
    yield _of(unsent, "Find out why a notice has not left", where=where, due="next_on", counted_apart=True)
    yield Task(
        "answer",
        "They object, or ask for another figure",
        Q(state=State.DISPUTED) & ~_AWAITING_APPROVAL,
        do="Answer the customer",
        due="disputed_on",
        working_days=policy.reply_days,
        late=watched["dispute_overdue"].where,
    )
    yield _of(
        watched["to_register"],
        "Have tariff IDs registered",
        due="register_on",
        late=Q(register_on__lt=today),
        page="/feeds/tariff-ids/",
    )
    yield _of(watched["unrecorded"], "Record a migration, or its new date", due="planned_migration_on")
    lacking = watched["no_contact"].where | watched["no_notice"].where
    yield Task(
        "chase",
        "Migration is near, with no contact details or no full Clause 19.15 notice",
        Q(state__in=UNMIGRATED, planned_migration_on__gte=today) & lacking,
        do="Chase suppliers",
        due="planned_migration_on",
        page="/cases/bulk/chase/?",
    )


def _gaps(watched: dict[str, Watch]) -> Iterator[Task]:
    yield _of(watched["no_readings"], "Ask the supplier for readings")
    yield _of(watched["no_band"], "Upload a band or a year's consumption")
    if "no_gsp_group" in watched:
        yield _of(watched["no_gsp_group"], "Upload a register with GSP groups")


def _news(watched: dict[str, Watch]) -> Iterator[Task]:
    yield from (_of(watched[key]) for key in ("reply_near", "change_near", "ending"))
    yield Task("heading_over", f"Protected, and heading over {LIMIT_KVA} kVA", HEADING_OVER)
