"""What the door does either side of the work: it notes how the cases stand, then finishes them and lists the writes."""

from collections.abc import Collection
from operator import itemgetter
from typing import Any

from customers.common._writes import Write, adding, deleting, updating
from customers.models import Contact, MeteringPoint, Site
from notifications.models import Message
from transition.models import Assessment, Case, Letter
from transition.models.listing import update_listing
from transition.rules.states import FINAL, MIGRATED
from transition.workflow.dossier import Desk, Dossier
from transition.workflow.record import (
    catching_up,
    concerns,
    decisions,
    feed_checks,
    figures,
    letter_queue,
    stocktaking,
    timelines,
)

_FIELDS = [field.attname for field in Case._meta.concrete_fields]
_values_of = itemgetter(*_FIELDS)
_OF_A_SITE = [field.attname for field in Site._meta.concrete_fields if field.name not in ("id", "turn")]
#: A case refers to these. SQLite would search every table that could, for each one that was added after it.
_FIRST = (Site, MeteringPoint, Assessment, Message, Letter)


class Filing:
    def __init__(self, desk: Desk, new: Collection[Case] = ()) -> None:
        self._desk = desk
        self._before = {case.mpan: _values_of(vars(case)) for dossier in desk.dossiers for case in dossier.cases}
        stocktaking.take_stock(desk)
        by_site = {dossier.site.pk: dossier for dossier in desk.dossiers}
        for case in new:
            by_site[case.point.site_id].cases.append(case)

    def writes(self, refresh: bool) -> list[Write]:
        desk = self._desk
        for dossier in desk.dossiers:
            _finish(dossier, refresh)
        removed = [mpan for mpan, contact in desk.contacts.items() if not str(contact)]
        replaced, added = timelines.replaced_rows(desk), set(map(id, desk.new_rows[MeteringPoint]))
        return [
            *(write for model in _FIRST for write in adding(desk.new_rows[model])),
            *updating(desk.changed_sites, _OF_A_SITE),
            *adding([point for point in desk.changed_points if id(point) not in added], [MeteringPoint._meta.pk.name]),
            *self._case_writes(),
            *adding([contact for contact in desk.contacts.values() if str(contact)], [Contact._meta.pk.name]),
            *deleting(Contact, "point_id", removed),
            *adding(desk.changed_flags, ["id"]),
            *replaced,
            *(write for model, rows in desk.new_rows.items() if model not in _FIRST for write in adding(rows)),
        ]

    def _case_writes(self) -> list[Write]:
        new, changed, before, after = [], [], list[Any](), list[Any]()
        for case in (case for dossier in self._desk.dossiers for case in dossier.cases):
            if (held := self._before.get(case.mpan)) is None:
                new.append(case)
            elif (now := _values_of(vars(case))) != held:
                changed.append(case)
                before.append(held)
                after.append(now)
        columns = zip(_FIELDS, zip(*before, strict=True), zip(*after, strict=True), strict=False)
        return [*adding(new), *updating(changed, [name for name, was, now in columns if was != now])]


def _finish(dossier: Dossier, refresh: bool) -> None:
    """Facts move the cases, the cases' moves become decisions, and both give the timelines."""
    if dossier.recorded or dossier.rework:
        catching_up.catch_up(dossier)
        decisions.freeze(dossier)
    if refresh and any(case.figures_on is None for case in dossier.in_state(*MIGRATED)):
        figures.refresh(dossier)
    if dossier.recorded or dossier.rework:
        for case in dossier.cases:
            timelines.store(dossier, case)
            timelines.propose(dossier, case)
            concerns.show(dossier, case)
            feed_checks.check_registration(dossier, case)
            update_listing(case, dossier.cases, dossier.policy)
            case.closed_on = (case.closed_on or dossier.today) if case.state in FINAL else None
        letter_queue.finish(dossier)
    if dossier.recorded or dossier.rework or dossier.row_digests is not None:
        for case in dossier.cases:
            case.row_digest = (dossier.row_digests or {}).get(case.mpan)
    for mpan in dossier.recorded:
        dossier.case(mpan).version += 1
