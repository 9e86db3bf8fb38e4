"""What one transaction has loaded of a batch of sites, and what it will write."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from functools import cache
from typing import TYPE_CHECKING, Any

from django.db import models
from django.utils.functional import cached_property

from customers.common.tracking import Tracker
from customers.common.writes import Write, adding, deleting, store
from customers.models import Contact, MeteringPoint, Party, ReadingBlock, Site
from customers.readings.month_summaries import segments_by_point
from customers.readings.segments import Segment
from notifications.models import Message
from transition.charges.pricing.book import RateBook
from transition.charges.pricing.limits import known_limits
from transition.letters.addressing import contact_of
from transition.models import Assessment, Case, Flag, FollowUp, Letter, Reply, SetAside, Statement, TimelineStep
from transition.rules.bands import Limits
from transition.rules.facts import FactRecord
from transition.rules.steps import Step
from transition.workflow.operation import Operation

if TYPE_CHECKING:
    from transition.workflow.site_cases import SiteCases

#: Cases refer to these. If one were added after its case, SQLite would search every table that could refer to it.
_BEFORE_CASES = (Assessment, Message, Letter)


class UnitOfWork:
    """What one site needs is fetched for the whole batch, in one query, when it is first asked for.

    `flush` saves the rows that were added, and every edit to a site, point, contact, case or flag.
    """

    def __init__(self, operation: Operation) -> None:
        self.operation, self.actor = operation, operation.actor
        self.now, self.today = self.actor.now, self.actor.today
        self.sites: list[SiteCases] = []
        self.new_rows: dict[type[models.Model], list[Any]] = defaultdict(list)
        self.deletions: list[Write] = []
        self.new_timelines: dict[str, list[Step]] = {}
        self.book = cache(RateBook)
        self.loaded_sites, self.loaded_points = Tracker(Site), Tracker(MeteringPoint)
        self._contacts, self._cases, self._flags = Tracker(Contact), Tracker(Case), Tracker(Flag)

    def track(self, sites: Collection[Site], cases: Collection[Case]) -> None:
        self.loaded_sites.track(sites)
        self.loaded_points.track(case.point for case in cases)
        self._contacts.track(filter(None, (contact_of(case.point) for case in cases)))
        self._cases.track(case for case in cases if not case._state.adding)

    def add(self, *rows: models.Model) -> None:
        for row in rows:
            self.new_rows[type(row)].append(row)

    def has_edits(self, site: Site, cases: Collection[Case]) -> bool:
        """Whether the site, or one of these cases' points, differs from how it was loaded."""
        return self.loaded_sites.has_changed(site) or any(self.loaded_points.has_changed(case.point) for case in cases)

    def flush(self) -> None:
        """Call this once, at the end."""
        cases = [case for site_cases in self.sites for case in site_cases.cases]
        contacts = filter(None, (contact_of(case.point) for case in cases))
        contacts_changed = list(filter(self._contacts.has_changed, contacts))
        store(
            [
                *(write for model in _BEFORE_CASES for write in adding(self.new_rows[model])),
                *adding([case for case in cases if case._state.adding]),
                *self.loaded_sites.writes(),
                *self.loaded_points.writes(),
                *self._cases.writes(),
                *self._flags.writes(),
                *adding([contact for contact in contacts_changed if str(contact)], [Contact._meta.pk.name]),
                *deleting(Contact, "point_id", [contact.pk for contact in contacts_changed if not str(contact)]),
                *self.deletions,
                *(each for model, rows in self.new_rows.items() if model not in _BEFORE_CASES for each in adding(rows)),
            ]
        )

    @cached_property
    def limits(self) -> list[Limits]:
        """Like rates, they are read under the sites' locks. A change is seen here, or else marks the cases later."""
        return known_limits()

    @cached_property
    def faulty(self) -> dict[str, list[int]]:
        """The half hours that are set aside, by MPAN."""
        return SetAside.by_point(self.site_ids)

    @cached_property
    def segments(self) -> dict[str, list[Segment] | None]:
        return segments_by_point(self.mpans)

    @cached_property
    def upload_ids(self) -> dict[str, dict[date, list[int]]]:
        """Those behind each point's readings, by month."""
        found: dict[str, dict[date, list[int]]] = defaultdict(dict)
        for mpan, month, ids in ReadingBlock.objects.filter(point__in=self.mpans).values_list(
            "point", "month", "uploads"
        ):
            found[mpan][month] = ids
        return found

    @cached_property
    def letters(self) -> dict[int, list[Letter]]:
        """The letters written before this transaction, by site."""
        found = defaultdict(list)
        for letter in Letter.objects.filter(site__in=self.site_ids).select_related("message"):
            found[letter.site_id].append(letter)
        return found

    @cached_property
    def replies(self) -> dict[int, list[Reply]]:
        found = defaultdict(list)
        for reply in Reply.objects.filter(site__in=self.site_ids).order_by("pk"):
            found[reply.site_id].append(reply)
        return found

    @cached_property
    def parties(self) -> list[Party]:
        """The owners and agents of these sites and their customers."""
        customers = {site_cases.site.customer_id for site_cases in self.sites} - {None}
        return list(Party.objects.filter(models.Q(site__in=self.site_ids) | models.Q(customer__in=customers)))

    def forget_parties(self) -> None:
        """They are read again when they are next asked for."""
        vars(self).pop("parties", None)

    @cached_property
    def records(self) -> dict[str, FactRecord]:
        return Statement.records_of(self.mpans)

    @cached_property
    def stored_steps(self) -> dict[str, list[Step]]:
        return TimelineStep.steps_of(self.mpans)

    @cached_property
    def flags(self) -> dict[str, list[Flag]]:
        """Those that are open, and those that were cleared while their cause lasts."""
        found, flags = defaultdict(list), Flag.objects.filter(case__in=self.mpans).order_by("pk")
        kept = [flag for flag in flags if flag.cause or not flag.cleared_at]
        self._flags.track(kept)
        for flag in kept:
            found[flag.case_id].append(flag)
        return found

    @cached_property
    def follow_ups(self) -> dict[str, list[FollowUp]]:
        """Open and closed, by MPAN. An edit to one is saved by whoever makes it."""
        found = defaultdict(list)
        for follow_up in FollowUp.objects.filter(case__in=self.mpans).order_by("pk"):
            found[follow_up.case_id].append(follow_up)
        return found

    @property
    def site_ids(self) -> list[int]:
        return [site_cases.site.pk for site_cases in self.sites]

    @property
    def mpans(self) -> list[str]:
        return [case.mpan for site_cases in self.sites for case in site_cases.cases]
