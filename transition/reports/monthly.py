"""A manager's summary of one month. The page and the workbook show the same tables."""

from collections import Counter, defaultdict
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cached_property

from django.db.models import Count, Max, Q, QuerySet

from customers.common.words import UK, day
from customers.models import Role, User
from transition.charges.reports.revenue_moved import Moved, revenue_moved
from transition.charges.setting.sheets import Figure, Sheet
from transition.models import Assessment, Case, Event, ExceptionRecord, Policy, Reply
from transition.reports.compliance import ASSESSMENT, NOTICE, VERDICTS, duties
from transition.rules.states import OPEN, State

#: Each with its greatest age in days.
_AGES = (("Up to 30 days", 30), ("31 to 60 days", 60), ("61 to 90 days", 90), ("Over 90 days", float("inf")))
_LOAD = {
    "Open cases": Q(state__in=OPEN),
    "Due for assessment": Q(state=State.ASSESSMENT_DUE),
    "Awaiting the customer": Q(state=State.AWAITING_CUSTOMER),
    State.DISPUTED.label: Q(state=State.DISPUTED),
}


class MonthlySummary:
    def __init__(self, policy: Policy, month: date, today: date) -> None:
        self.policy, self.today, self.first = policy, today, month.replace(day=1)
        following = (self.first + timedelta(31)).replace(day=1)
        self.last = following - timedelta(1)
        #: The day as at which it stands: the month's last, or today if that is sooner.
        self.as_at = min(self.last, today)
        self._began, self._ended = (datetime.combine(on, time(), UK) for on in (self.first, following))
        self._during = Q(at__gte=self._began, at__lt=self._ended)
        self._events = Event.objects.filter(case__distributor=policy.pk)

    def sheets(self) -> list[Sheet]:
        parts = (self._stages, self._deadlines, self._replies, self._disputes, self._exceptions, self._revenue)
        return [part() for part in (*parts, self._officers)]

    @cached_property
    def _at_the_end(self) -> QuerySet[Event]:
        return self._last_events(self._ended)

    def _last_events(self, before: datetime) -> QuerySet[Event]:
        """Each case's last line of history by then, which gives the state that it was in."""
        last = self._events.filter(at__lt=before).values("case").annotate(last=Max("pk")).values("last")
        return Event.objects.filter(pk__in=last).order_by()

    def _stages(self) -> Sheet:
        was, now = (
            Counter(dict(events.values_list("to_state").annotate(Count("pk"))))
            for events in (self._last_events(self._began), self._at_the_end)
        )
        rows: list[list[Figure]] = [[state.label, was[state], now[state], now[state] - was[state]] for state in State]
        rows.append(["All cases", was.total(), now.total(), now.total() - was.total()])
        about = f"Where cases stood when the month began, and on {day(self.as_at)}."
        return Sheet("Cases by stage", about, ("Stage", "At the start", "At the end", "Change"), rows)

    def _deadlines(self) -> Sheet:
        found = Counter((each.duty, each.verdict) for each in duties(self.policy, self.first, self.last, self.today))
        rows: list[list[Figure]] = [[duty, *(found[duty, each] for each in VERDICTS)] for duty in (ASSESSMENT, NOTICE)]
        about = "Duties that fell due, or were done, in the month, as they stand today."
        return Sheet("Deadlines", about, ("Duty", *VERDICTS), rows)

    def _replies(self) -> Sheet:
        replies = Reply.objects.filter(self._during, site__distributor=self.policy.pk)
        found = Counter(replies.values_list("kind", "via"))
        rows: list[list[Figure]] = []
        for kind in Reply.Kind:
            counts = [found[kind, via] for via in Reply.Via]
            rows.append([kind.label, *counts, sum(counts)])
        silent = self._events.filter(self._during, action=Case.lapse.__name__).values("case__point__site").distinct()
        rows.append(["No reply, so the MIC was determined", *[None] * len(Reply.Via), silent.count()])
        about = "Customers' answers in the month, by how they came. Points that share a site count once."
        return Sheet("Replies", about, ("Answer", *Reply.Via.labels, "In all"), rows)

    def _disputes(self) -> Sheet:
        disputed = self._at_the_end.filter(to_state=State.DISPUTED).values("case")
        began = Event.objects.filter(case__in=disputed, to_state=State.DISPUTED, at__lt=self._ended)
        since = began.exclude(from_state=State.DISPUTED).values_list("case__point__site").annotate(Max("at"))
        ages = [(self.as_at - at.astimezone(UK).date()).days for _, at in since]
        found = Counter(next(name for name, most in _AGES if age <= most) for age in ages)
        oldest = f" The oldest was {max(ages):,} days old." if max(ages, default=0) > 1 else ""
        about = f"Sites with an objection, or a request for another figure, unanswered on {day(self.as_at)}.{oldest}"
        return Sheet("Age of disputes", about, ("Age", "Sites"), [[name, found[name]] for name, _ in _AGES])

    def _exceptions(self) -> Sheet:
        statuses = ExceptionRecord.Status
        found = Counter(ExceptionRecord.seen_by([self.policy.pk]).filter(self._during).values_list("title", "status"))
        rows: list[list[Figure]] = [
            [title, *(found[title, status] for status in statuses)] for title in sorted({title for title, _ in found})
        ]
        about = "Those that were made or asked for in the month, as they stand today."
        return Sheet("Exceptions", about, ("Change", *statuses.labels), rows)

    def _revenue(self) -> Sheet:
        groups: dict[tuple[str, str], list[Moved]] = defaultdict(list)
        for moved in revenue_moved(self.policy.pk, self.first, self.last):
            groups[moved.from_tariff, moved.to_tariff].append(moved)
        rows = [[*tariffs, *_totals(groups[tariffs])] for tariffs in sorted(groups)]
        if len(rows) > 1:
            rows.append(["All changes", None, *_totals([moved for group in groups.values() for moved in group])])
        about = (
            "Changes of tariff or MIC that take effect in the month. The pounds are an estimate of the change in a "
            "year's charges, and leave out points whose tariffs have no rates."
        )
        headings = ("From", "To", "Points", "Change in kVA", "Change in pounds a year", "Points with no rates")
        return Sheet("Revenue moved", about, headings, rows)

    def _officers(self) -> Sheet:
        cases = Case.objects.filter(distributor=self.policy.pk, state__in=OPEN).order_by()
        counted = cases.values_list("owner").annotate(**_counts())
        owned = {owner: counts for owner, *counts in counted}
        assessments = Assessment.objects.filter(self._during, site__distributor=self.policy.pk)
        confirmed = Counter(dict(assessments.values_list("user").annotate(Count("pk"))))
        is_officer = Q(memberships__distributor=self.policy.pk, memberships__role__gte=Role.OFFICER)
        people = User.objects.filter(is_officer | Q(pk__in={*owned, *confirmed} - {None})).distinct()
        names = [*sorted((str(user), user.pk) for user in people), ("Nobody, or a command", None)]
        rows = [[name, *owned.get(pk, [0] * len(_LOAD)), confirmed[pk]] for name, pk in names]
        about = f"The cases that each person owns on {day(self.today)}, and the sites that they confirmed in the month."
        return Sheet("Officers", about, ("Officer", *_LOAD, "Confirmed in the month"), rows)


def _counts() -> dict[str, Count]:
    return {f"load_{number}": Count("pk", filter=where) for number, where in enumerate(_LOAD.values())}


def _totals(moves: list[Moved]) -> list[Figure]:
    priced = [moved.pounds for moved in moves if moved.pounds is not None]
    kva = sum((moved.kva for moved in moves), Decimal(0))
    return [len(moves), kva, sum(priced) if priced else None, len(moves) - len(priced)]
