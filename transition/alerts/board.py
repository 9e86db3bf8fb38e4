"""A distributor's alerts on one day, counted once and then shared out to whoever can act."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date
from functools import cached_property

from django.db.models import Count, Q

from customers.common.words import day
from customers.models import Role, User
from transition.alerts.counting import Group, count_cases, count_flags, names_states
from transition.alerts.housekeeping import Alert, housekeeping
from transition.alerts.watches import Watch, Who, watches
from transition.models import Case, Flag, FollowUp, Policy
from transition.models.charging import Batch, BatchRow
from transition.rules.working_days import add_working_days

__all__ = ["Alert", "Board"]
_FLAGS = frozenset(Flag.Kind.values)


class Board:
    def __init__(self, policy: Policy, today: date, also: Mapping[str, Q] | None = None) -> None:
        """`also` are other conditions for `groups` to count, each of which names its states."""
        self.policy, self.today, self._also = policy, today, also or {}
        self.watches = watches(policy, today)

    def for_person(self, user: User) -> list[Alert]:
        if user.supplier_id:
            return self.for_supplier(user.supplier_id)
        role = user.roles.get(self.policy.pk, Role.VIEWER)
        alerts = [alert for alert in self._housekeeping if role >= alert.role]
        for watch in self.watches:
            owners = self._by_owner[watch.key]
            if role >= Role.SUPERVISOR and (watch.overdue or Who.SUPERVISOR in watch.who):
                alerts.append(self._alert(watch, owners.total()))
            elif role >= Role.OFFICER and Who.OFFICER in watch.who:
                alerts.append(self._alert(watch, owners[None] + owners[user.pk], "&owner=queue"))
        if role >= Role.OFFICER and self._by_owner["follow_up_late"].total():
            late = FollowUp.still_open().filter(case__distributor=self.policy.pk, owner=user, due_on__lt=self.today)
            alerts.append(Alert("Your own follow-ups are late", late.count(), "/follow-ups/?whose=mine", True))
        return _in_order(alerts)

    def for_everyone(self) -> list[Alert]:
        return _in_order([*self._housekeeping, *(self._alert(w, self._by_owner[w.key].total()) for w in self.watches)])

    def for_supplier(self, supplier_id: str) -> list[Alert]:
        address = f"/supplier/points/?distributor={self.policy.pk}&alert="
        theirs = [watch for watch in self.watches if Who.SUPPLIER in watch.who]
        alerts = [Alert(w.title, self._by_supplier[w.key][supplier_id], address + w.key, w.overdue) for w in theirs]
        since = add_working_days(self.today, -1, self.policy.distributor.nation)
        batches = list(Batch.objects.filter(distributor=self.policy.pk, made_at__date__gte=since))
        told = BatchRow.objects.filter(batch__in=batches, supplier=supplier_id, case__point__supplier=supplier_id)
        return _in_order(
            [
                *alerts,
                Alert(
                    f"Tariff changes announced since {day(since)}",
                    told.filter(keeps_tariff=False).count(),
                    "/supplier/changes/",
                ),
            ]
        )

    def _alert(self, watch: Watch, count: int, narrowing: str = "") -> Alert:
        return Alert(
            watch.title, count, f"/cases/?distributor={self.policy.pk}&alert={watch.key}{narrowing}", watch.overdue
        )

    @cached_property
    def _housekeeping(self) -> list[Alert]:
        return housekeeping(self.policy, self.today)

    @cached_property
    def groups(self) -> list[Group]:
        """All of its cases, by owner and date of migration, which is the order of the index that is read."""
        return list(count_cases(self.policy.pk, ("owner", "migrated_on"), {**_of_states(self.watches), **self._also}))

    @cached_property
    def _by_owner(self) -> dict[str, Counter[object]]:
        return self._count(self.watches, "owner", self.groups)

    @cached_property
    def _by_supplier(self) -> dict[str, Counter[object]]:
        theirs = [watch for watch in self.watches if Who.SUPPLIER in watch.who]
        return self._count(theirs, "supplied_by", count_cases(self.policy.pk, ("supplied_by",), _of_states(theirs)))

    def _count(self, some: list[Watch], by: str, groups: Iterable[Group]) -> dict[str, Counter[object]]:
        found = count_flags(self.policy.pk, by)
        for group in groups:
            for key, n in group.meeting.items():
                if n:
                    found[key][group.alike[0]] += n
        for watch in some:
            if not (watch.key in _FLAGS or names_states(watch.where)):
                cases = Case.objects.filter(watch.where, distributor=self.policy.pk)
                found[watch.key].update(dict(cases.values_list(by).annotate(n=Count("*"))))
        return found


def _of_states(some: list[Watch]) -> dict[str, Q]:
    return {watch.key: watch.where for watch in some if names_states(watch.where)}


def _in_order(alerts: list[Alert]) -> list[Alert]:
    return sorted((alert for alert in alerts if alert.count), key=lambda alert: not alert.overdue)
