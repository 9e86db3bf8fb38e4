"""A distributor's work on one day, counted once and then shared out to whoever can act."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Count, Min, Q

from customers.common.words import day
from customers.models import Role, User
from transition.alerts.counting import Group, count_cases, count_flags, names_states
from transition.alerts.housekeeping import Alert, housekeeping
from transition.alerts.tasks import Task, tasks
from transition.alerts.watches import Who, warning_for, watches
from transition.models import Absence, Case, Flag, FollowUp, Policy
from transition.models.charging import Batch, BatchRow
from transition.rules.working_days import add_working_days

__all__ = ["Alert", "Board", "in_order"]
_FLAGS = frozenset(Flag.Kind.values)
_FOLLOW_UPS = Task("follow_ups", "They wait on somebody", Q(), do="Finish follow-ups", due="due_on")


class _Part(NamedTuple):
    """Some of a task's cases, which have one owner."""

    owner: Any
    size: int
    late: int = 0
    earliest: date | None = None


class Board:
    def __init__(self, policy: Policy, today: date, also: Mapping[str, Q] | None = None) -> None:
        """`also` are other conditions for `groups` to count, each of which names its states."""
        self.policy, self.today, self._also = policy, today, also or {}
        self.watches, self._tasks = watches(policy, today), tasks(policy, today)

    def for_person(self, user: User) -> list[Alert]:
        if user.supplier_id:
            return self.for_supplier(user.supplier_id)
        role, queue = user.roles.get(self.policy.pk, Role.VIEWER), Absence.queue_of(user, self.today)
        alerts = [alert for alert in self._housekeeping if role >= alert.role]
        for task in (*self._tasks, _FOLLOW_UPS):
            parts = self._parts[task.key]
            if task.goes_whole_to(role):
                alerts.append(self._alert(task, parts, "work"))
            elif role >= Role.OFFICER and Who.OFFICER in task.who:
                theirs = [part for part in parts if part.owner in queue]
                if role >= Role.SUPERVISOR:
                    theirs += [part._replace(size=part.late) for part in parts if part.late and part.owner not in queue]
                alerts.append(self._alert(task, theirs, "work"))
        return in_order(alerts)

    def for_everyone(self) -> list[Alert]:
        found = (self._alert(task, self._parts[task.key], "task") for task in (*self._tasks, _FOLLOW_UPS))
        return in_order([*self._housekeeping, *found])

    def for_supplier(self, supplier_id: str) -> list[Alert]:
        address = f"/supplier/points/?distributor={self.policy.pk}&alert="
        theirs = [watch for watch in self.watches if Who.SUPPLIER in watch.who]
        alerts = [
            Alert(w.title, self._by_supplier[w.key].get(supplier_id, 0), address + w.key, w.overdue) for w in theirs
        ]
        since = add_working_days(self.today, -1, self.policy.distributor.nation)
        batches = list(Batch.objects.filter(distributor=self.policy.pk, made_at__date__gte=since))
        told = BatchRow.objects.filter(batch__in=batches, supplier=supplier_id, case__point__supplier=supplier_id)
        changes = told.filter(keeps_tariff=False).count()
        return in_order([*alerts, Alert(f"Tariff changes announced since {day(since)}", changes, "/supplier/changes/")])

    def _alert(self, task: Task, parts: list[_Part], whose: str) -> Alert:
        """`whose` is the filter of the list that it opens: "work" for a person's share, and "task" for all."""
        size, query = sum(part.size for part in parts), f"distributor={self.policy.pk}&{whose}={task.key}"
        late = size if task.overdue else sum(part.late for part in parts)
        due = min((part.earliest for part in parts if part.earliest), default=None)
        due = due and add_working_days(due, task.working_days, self.policy.distributor.nation)
        alert = Alert(task.title, size, f"/cases/?{query}", late > 0, do=task.do, due=due, late=late)
        if task is _FOLLOW_UPS:
            return replace(
                alert, address=f"/follow-ups/?distributor={self.policy.pk}{'&whose=work' * (whose == 'work')}"
            )
        if due and task.due == "assessment_due" and Who.OFFICER in task.who:
            alert = replace(alert, warning=warning_for(self.policy, self.today, due))
        if task.page:
            return replace(alert, start=task.page + query * task.page.endswith("?"))
        return replace(alert, start=f"/work/next/?{query}") if whose == "work" and task.do else alert

    @cached_property
    def _housekeeping(self) -> list[Alert]:
        return housekeeping(self.policy, self.today)

    @cached_property
    def _in_one_pass(self) -> list[Task]:
        return [task for task in self._tasks if names_states(task.where) and not task.counted_apart]

    @cached_property
    def groups(self) -> list[Group]:
        """All of its cases, by owner and date of migration, which is the order of the index that is read."""
        conditions = {task.key: task.where for task in self._in_one_pass}
        conditions |= {f"{task.key}_late": task.where & task.late for task in self._in_one_pass if task.late}
        dates = {task.key: task.due for task in self._in_one_pass if task.due}
        return list(count_cases(self.policy.pk, ("owner", "migrated_on"), {**conditions, **self._also}, dates))

    @cached_property
    def _parts(self) -> dict[str, list[_Part]]:
        found: dict[str, list[_Part]] = defaultdict(list)
        for kind, owners in count_flags(self.policy.pk, "owner").items():
            found[kind] = [_Part(*each) for each in owners.items()]
        for group in self.groups:
            for key, n in group.meeting.items():
                if n:
                    late = group.meeting.get(f"{key}_late", 0)
                    found[key].append(_Part(group.alike[0], n, late, group.earliest.get(key)))
        for task in self._tasks:
            if not (task.key in _FLAGS or task in self._in_one_pass):
                found[task.key] = _by_owner(Case.objects.filter(task.where, distributor=self.policy.pk), task)
        follow_ups = FollowUp.still_open().filter(case__distributor=self.policy.pk)
        found[_FOLLOW_UPS.key] = _by_owner(follow_ups, replace(_FOLLOW_UPS, late=Q(due_on__lt=self.today)))
        return found

    @cached_property
    def _by_supplier(self) -> Mapping[str, Mapping[object, int]]:
        theirs = {w.key: w.where for w in self.watches if Who.SUPPLIER in w.who and w.key not in _FLAGS}
        found = count_flags(self.policy.pk, "supplied_by")
        for group in count_cases(self.policy.pk, ("supplied_by",), theirs):
            for key, n in group.meeting.items():
                found[key][group.alike[0]] += n
        return found


def _by_owner(rows: Any, task: Task) -> list[_Part]:
    figures = {"size": Count("*")} | ({"late": Count("pk", filter=task.late)} if task.late else {})
    dates = {"earliest": Min(task.due)} if task.due else {}
    return [_Part(**row) for row in rows.order_by().values("owner").annotate(**figures, **dates)]


def in_order(alerts: Iterable[Alert]) -> list[Alert]:
    """What is overdue, then what has a date, soonest first, then the rest, and then the news."""

    def urgency(alert: Alert) -> tuple[bool, bool, date]:
        return not alert.overdue, not alert.do, alert.due or (date.min if alert.overdue else date.max)

    return sorted((alert for alert in alerts if alert.count), key=urgency)
