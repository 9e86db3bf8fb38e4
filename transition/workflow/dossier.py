"""A locked site and its cases, and the rows waiting to be written with them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cache
from typing import Any, Concatenate, NamedTuple, ParamSpec
from uuid import UUID

from django.db import models
from django.utils.functional import cached_property
from django_fsm import TransitionNotAllowed

from customers.common._rows import make, read_all, read_among
from customers.common.errors import NotAllowed, Refusal
from customers.common.words import UK
from customers.models import Contact, MeteringPoint, ReadingBlock, Site, Upload
from customers.readings._stretches import Stretch
from customers.readings._summaries import stretches_by_point
from customers.readings.store import Block, blocks_of
from notifications.models import Message
from transition.models import Assessment, Case, Event, Flag, Letter, Policy, Reply, SetAside, Statement, TimelineStep
from transition.pricing.book import RateBook
from transition.pricing.limits import known_limits
from transition.rules.bands import Limits
from transition.rules.facts import Fact, Kind, Record, Said, Source
from transition.rules.states import MIGRATED, State
from transition.rules.steps import Step
from transition.rules.timeline import Regime, timeline
from transition.workflow._run import Run as Run

P = ParamSpec("P")


class Desk:
    """One transaction's dossiers. What one of them needs is fetched for them all, in one query."""

    def __init__(self, run: Run) -> None:
        self.run, self.actor, self.now, self.today = run, run.actor, run.actor.now, run.actor.today
        self.dossiers: list[Dossier] = []
        self.new_rows: dict[type[models.Model], list[Any]] = defaultdict(list)
        self.contacts: dict[str, Contact] = {}
        self.changed_points: list[MeteringPoint] = []
        self.changed_sites: list[Site] = []
        self.new_timelines: dict[str, list[Step]] = {}
        self.changed_flags: list[Flag] = []
        self.book = cache(RateBook)

    def add(self, *rows: models.Model) -> None:
        for row in rows:
            self.new_rows[type(row)].append(row)

    @cached_property
    def limits(self) -> list[Limits]:
        """Like rates, they are read after the sites, so a change is either seen here or marks the cases later."""
        return known_limits()

    @cached_property
    def blocks(self) -> dict[str, list[Block]]:
        return blocks_of(self._mpans)

    @cached_property
    def set_aside(self) -> dict[int, list[int]]:
        return SetAside.slots_of(self._site_ids)

    @cached_property
    def faulty(self) -> dict[str, list[int]]:
        """The slots that are set aside, by MPAN."""
        return SetAside.by_point(self._site_ids)

    @cached_property
    def stretches(self) -> dict[str, list[Stretch] | None]:
        return stretches_by_point(self._mpans)

    @cached_property
    def upload_ids(self) -> dict[str, dict[date, list[int]]]:
        """Those behind each point's readings, by month."""
        found: dict[str, dict[date, list[int]]] = defaultdict(dict)
        for mpan, month, ids in read_among(ReadingBlock, "point", self._mpans, ("point", "month", "uploads")):
            found[mpan][month] = ids
        return found

    @cached_property
    def uploads(self) -> dict[int, dict[str, str]]:
        """The name and hash of each file behind the readings."""
        ids = {pk for months in self.upload_ids.values() for ids in months.values() for pk in ids}
        found = Upload.objects.only("name", "sha256").in_bulk(ids)
        return {pk: {"name": upload.name, "sha256": upload.sha256} for pk, upload in found.items()}

    @cached_property
    def letters(self) -> dict[int, list[Letter]]:
        """The letters written before this transaction, by site."""
        found, letters = defaultdict(list), read_all(Letter, "site", self._site_ids)
        messages = {each.pk: each for each in read_all(Message, "letter__site", self._site_ids if letters else ())}
        for letter in letters:
            letter.message = messages[letter.pk]
            found[letter.site_id].append(letter)
        return found

    @cached_property
    def replies(self) -> dict[int, list[Reply]]:
        found = defaultdict(list)
        for reply in read_all(Reply, "site", self._site_ids, "pk"):
            found[reply.site_id].append(reply)
        return found

    @cached_property
    def records(self) -> dict[str, Record]:
        return Statement.records_of(self._mpans)

    @cached_property
    def stored_steps(self) -> dict[str, list[Step]]:
        return TimelineStep.steps_of(self._mpans)

    @cached_property
    def flags(self) -> dict[str, list[Flag]]:
        """Those that are open, and those that were cleared while their cause lasts."""
        found = defaultdict(list)
        for flag in read_all(Flag, "case", self._mpans, "pk"):
            if flag.cause or not flag.cleared_at:
                found[flag.case_id].append(flag)
        return found

    @property
    def open_flags(self) -> set[tuple[str, str]]:
        return {(mpan, flag.kind) for mpan, flags in self.flags.items() for flag in flags if not flag.cleared_at}

    @property
    def _site_ids(self) -> list[int]:
        return [dossier.site.pk for dossier in self.dossiers]

    @property
    def _mpans(self) -> list[str]:
        return [case.mpan for dossier in self.dossiers for case in dossier.cases]


class _Move(NamedTuple):
    """A transition, and how the case stood before it."""

    case: Case
    name: str
    state: str
    assessment_id: UUID | None
    effective_from: date | None
    on_hold: bool


@dataclass
class Dossier:
    """Points that share a connection are assessed and settled together, so the site is what is locked."""

    desk: Desk
    site: Site
    policy: Policy
    cases: list[Case] = field(default_factory=list)
    new_letters: list[Letter] = field(default_factory=list)
    #: The MPANs that have gained an event.
    recorded: set[str] = field(default_factory=set)
    moves: list[_Move] = field(default_factory=list)
    #: Whether its timelines must be worked out again, even if no case gains an event.
    rework: bool = False
    _timelines: dict[str, list[Step]] = field(default_factory=dict)
    #: By MPAN, the digests of the register rows that it has just taken and need not take again.
    row_digests: dict[str, int] | None = None

    @cached_property
    def today(self) -> date:
        return self.desk.today

    def case(self, mpan: str) -> Case:
        case, supplier_id = next(case for case in self.cases if case.mpan == mpan), self.desk.actor.supplier_id
        if supplier_id and case.point.supplier_id != supplier_id:
            raise NotAllowed(f"{mpan} is not one of your Metering Points.")
        return case

    def in_state(self, *states: str) -> list[Case]:
        return [case for case in self.cases if case.state in states]

    @cached_property
    def regime(self) -> Regime:
        return self.policy.regime(self.desk.limits)

    @property
    def letters(self) -> list[Letter]:
        """The present occupier's, from before this transaction."""
        return [letter for letter in self.desk.letters[self.site.pk] if letter.occupancy == self.site.occupancy]

    @property
    def replies(self) -> list[Reply]:
        """The present occupier's, from before this transaction."""
        return [reply for reply in self.desk.replies[self.site.pk] if reply.occupancy == self.site.occupancy]

    def facts(self, case: Case) -> Record:
        return self.desk.records[case.mpan]

    def timeline(self, case: Case) -> list[Step]:
        if case.mpan not in self._timelines:
            self._timelines[case.mpan] = timeline(self.facts(case), self.regime)
        return self._timelines[case.mpan]

    def learn(
        self,
        case: Case,
        source: Source,
        said: Said,
        *,
        origin: str = "",
        dated: bool = False,
        reason: str = "",
        ground: str = "",
        assessment: Assessment | None = None,
        assessed_on: date | None = None,
        sent_at: datetime | None = None,
    ) -> None:
        """Add to a point's record. This is the only way in which its tariff can change."""
        record = self.facts(case)
        statement = make(
            Statement,
            case_id=case.mpan,
            number=record.next_number,
            said=Statement.stored(said),
            dated=dated,
            source=source,
            origin=origin[-300:],
            at=self.desk.now,
            by=self.desk.actor.label,
            reason=reason,
            ground=ground,
            sent_at=sent_at,
            assessment_id=assessment.pk if assessment else None,
            assessed_on=assessed_on or (assessment.at.astimezone(UK).date() if assessment else None),
        )
        self.desk.add(statement)
        self.desk.records[case.mpan] = Record([*record.facts, *statement.facts()])
        self._timelines.pop(case.mpan, None)
        self.rework = True

    def take_back(self, case: Case, facts: Collection[Fact], source: Source, reason: str) -> None:
        if facts:
            self.learn(case, source, {Kind.TAKE_BACK: ([fact.key for fact in facts], self.today)}, reason=reason)

    def site_has_changed(self) -> None:
        """When the door closes, forecasts are worked out again and decisions are checked."""
        for case in self.in_state(*MIGRATED):
            case.figures_on = None

    def move(
        self, case: Case, text: str, transition: Callable[Concatenate[Case, P], Any], *args: P.args, **kwargs: P.kwargs
    ) -> None:
        before = _Move(case, transition.__name__, case.state, case.assessment_id, case.effective_from, case.on_hold)
        try:
            transition(case, *args, **kwargs)
        except TransitionNotAllowed:
            raise cannot(case, transition) from None
        self.moves.append(before)
        self.record(case, before.name, text, before.state)

    def record(self, case: Case, action: str, text: str, from_state: str | None = None) -> None:
        actor = self.desk.actor
        self.recorded.add(case.mpan)
        self.desk.add(
            make(
                Event,
                case_id=case.mpan,
                at=self.desk.now,
                by=actor.label,
                user_id=actor.user.pk if actor.user else None,
                action=action,
                from_state=case.state if from_state is None else from_state,
                to_state=case.state,
                supplier=case.point.supplier_id or "",
                text=text,
            )
        )

    def flag(self, case: Case, kind: Flag.Kind, text: str, cause: str = "") -> bool:
        """Whether it is new. One flag never hides another that says something else."""
        held = self.desk.flags[case.mpan]
        if any(f.cause == cause if cause else (f.kind, f.text, f.cleared_at) == (kind, text, None) for f in held):
            return False
        held.append(Flag(case_id=case.mpan, kind=kind, text=text, raised_at=self.desk.now, cause=cause))
        self.desk.add(held[-1])
        return True

    def has_flag(self, case: Case, *kinds: Flag.Kind) -> bool:
        return any(flag.kind in kinds and not flag.cleared_at for flag in self.desk.flags[case.mpan])

    def keep_flags(self, case: Case, family: str, found: Mapping[str, tuple[Flag.Kind, str]]) -> bool:
        """Raise a flag for each of these causes, and drop the family's others. Returns whether any is new."""
        causes = {f"{family}:{name}": flag for name, flag in found.items()}
        for flag in self.desk.flags[case.mpan]:
            if flag.cause.startswith(f"{family}:") and flag.cause not in causes:
                flag.cause = ""
                self._clear(flag)
        return sum(self.flag(case, kind, text, cause) for cause, (kind, text) in causes.items()) > 0

    def clear_flags(self, cases: Collection[Case], *kinds: str) -> None:
        for flag in (flag for case in cases for flag in self.desk.flags[case.mpan]):
            if flag.kind in kinds and not flag.cleared_at and not (flag.cause and flag.kind in Flag.UNTIL_MENDED):
                self._clear(flag)

    def _clear(self, flag: Flag) -> None:
        flag.cleared_at = flag.cleared_at or self.desk.now
        self.desk.changed_flags += [flag] * bool(flag.pk)


def cannot(case: Case, transition: Any) -> Refusal:
    doing = next(iter(transition._django_fsm.transitions.values())).custom["doing"]
    return Refusal(f"{case.mpan} is in the state '{State(case.state).label}', so it cannot {doing}.")


def require_possible(case: Case, transition: Any) -> None:
    if not transition._django_fsm.has_transition(case.state):
        raise cannot(case, transition)


def require_reason(reason: str, doing: str) -> str:
    if not reason.strip():
        raise Refusal(f"Give a reason for {doing}.")
    return reason.strip()
