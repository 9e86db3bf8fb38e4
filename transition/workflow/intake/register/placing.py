"""Finding, locking and changing the sites that a register's rows belong to."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils import timezone

from customers.common.bulk import batches, save_all
from customers.common.writes import adding, make, new_keys, store
from customers.files.records import Record
from customers.imports import Import
from customers.models import MeteringPoint, Site
from transition.models import Case, Statement
from transition.rules import facts
from transition.rules.states import DECIDED
from transition.workflow.intake.stored_readings import site_ids
from transition.workflow.locking import lock_sites

_BATCH = 900


class Departure(NamedTuple):
    """The site that a point has left."""

    site_id: int
    existing_mic_kva: Decimal | None
    #: Whether all of its points left together.
    whole: bool


class Sites:
    def __init__(self, records: list[Record], today: date | None = None) -> None:
        mpans = sorted({record.values["mpan"] for record in records})
        ids, distributors = set(site_ids(mpans).values()), {mpan[:2] for mpan in mpans}
        for references in batches({r.values["reference"] for r in records if "reference" in r.values}, _BATCH):
            # With all three conditions, the index of references can be used.
            named = Site.objects.filter(distributor__in=distributors, reference__in=references)
            ids.update(named.exclude(reference="").values_list("pk", flat=True))
        self._held = {site.pk: site for batch in batches(sorted(ids), _BATCH) for site in lock_sites(batch)}
        self.points: dict[str, MeteringPoint] = {}
        for some in batches(mpans if ids else (), _BATCH):
            self.points |= MeteringPoint.objects.in_bulk(some)
        self._named = {(site.distributor_id, site.reference): site for site in self._held.values() if site.reference}
        self._of: dict[str, Site] = {}
        self._changed: dict[int, Site] = {}
        #: The rows that change a reference on a day to come.
        self._ahead: set[int] = set()
        self._references = self._todays_references(records, today or timezone.localdate())
        self._moving_whole = self._whole_moves()
        self.moved: dict[str, Departure] = {}
        #: The sites that a point has left.
        self.left: set[int] = set()

    def place(self, records: list[Record], job: Import) -> list[tuple[object, Record]]:
        """Each row that can be placed, with a key for its site. Whatever their order, the same rows are refused."""
        decided: set[str] = set()
        for mpans in batches((m for m in self._references if m in self.points and self._is_renamed(m)), _BATCH):
            decided.update(Case.objects.filter(pk__in=mpans, state__in=DECIDED).values_list("pk", flat=True))
        mpans = list({record.values["mpan"] for record in records})
        for mpan in sorted(mpans, key=lambda mpan: (mpan not in decided, mpan not in self.points, mpan)):
            reference = self._references.get(mpan, "")
            present = self._held[self.points[mpan].site_id] if mpan in self.points else None
            site = self._named.get((mpan[:2], reference)) if reference else present
            if site is None:
                # A site whose points all take one new reference is renamed, and so keeps its MIC.
                site = present if present and present.pk in self._moving_whole else make(Site, distributor_id=mpan[:2])
            if site is present or mpan not in decided:
                self._of[mpan] = site
                if reference:
                    self._named[mpan[:2], reference] = site
        placed: list[tuple[object, Record]] = []
        for record in records:
            if (mpan := record.values["mpan"]) not in self._of:
                cause = "it has been assessed, so a supervisor must reopen it before it moves to another site"
                record.refuse(job.findings, "Site reference", cause)
            elif id(record) in self._ahead:
                record.refuse(job.findings, "Site reference", "it changes on a day to come; import it once it has")
            else:
                placed.append((id(self._of[mpan]), record))
        return placed

    def update(self, point: MeteringPoint, values: Mapping[str, Any]) -> list[str]:
        """Move or rename a point's site as its rows say, and return the columns that changed."""
        site, reference = self._of[point.pk], self._references.get(point.pk)
        if point.pk in self.points and point.site_id != site.pk:
            old = self._held[point.site_id]
            self.left.add(old.pk)
            self.moved[point.pk] = Departure(old.pk, old.existing_mic_kva, old.pk in self._moving_whole)
        if reference and reference != site.reference:
            site.reference = reference
            self._changed |= {site.pk: site} if site.pk else {}
        elif point.pk not in self.moved:
            return []
        return ["reference"]

    def save(self, points: Iterable[MeteringPoint]) -> None:
        placed = [(point, self._of[point.pk]) for point in points]
        new = list({id(site): site for _, site in placed if site.pk is None}.values())
        for site, pk in zip(new, new_keys(Site, len(new)), strict=True):
            site.pk = pk
        save_all(list(self._changed.values()))
        store(adding(new))
        for point, site in placed:
            vars(point)["site_id"] = site.pk

    def _is_renamed(self, mpan: str) -> bool:
        return self._references[mpan] != self._held[self.points[mpan].site_id].reference

    def _todays_references(self, records: list[Record], today: date) -> dict[str, str]:
        """A row that is dated before what is held of its point's site does not move the point."""
        rows = defaultdict(list)
        for record in (record for record in records if "reference" in record.values):
            rows[record.values["mpan"]].append(record)
        found = {}
        for mpans in batches(rows, _BATCH):
            held = {m: self._held[self.points[m].site_id].reference for m in mpans if m in self.points}
            changing = [m for m in held if any(row.values["reference"] != held[m] for row in rows[m])]
            known = Statement.records_of(changing)
            for mpan in mpans:
                given = [fact for fact in known.get(mpan, facts.FactRecord()).facts if fact.kind is facts.Kind.SITE]
                found[mpan], since = held.get(mpan, ""), max((fact.on for fact in given), default=date.min)
                for row in rows[mpan]:
                    reference, on = row.values["reference"], row.values.get("effective_from")
                    if on and on > today and found[mpan] not in ("", reference):
                        self._ahead.add(id(row))
                    elif not on or (on >= since and all((fact.value, fact.on) != (reference, on) for fact in given)):
                        found[mpan] = reference
        return found

    def _whole_moves(self) -> set[int]:
        """The sites whose points all go to one other reference, and whose own reference no row gives."""
        given = self._references
        named = {(mpan[:2], reference) for mpan, reference in given.items()}
        leaving = {point.site_id for mpan, point in self.points.items() if mpan in given}
        leaving -= {site.pk for name, site in self._named.items() if name in named}
        going_to = defaultdict(set)
        for ids in batches(leaving, _BATCH):
            for mpan, site_id in MeteringPoint.objects.filter(site__in=ids).values_list("pk", "site"):
                going_to[site_id].add(given.get(mpan))
        return {site_id for site_id, references in going_to.items() if len(references) == 1}
