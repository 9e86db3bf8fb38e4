"""A locked site with its cases, and the only ways in which they gain a fact, a move, an event or a flag."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, Concatenate, NamedTuple, ParamSpec
from uuid import UUID

from django.utils.functional import cached_property
from django_fsm import TransitionNotAllowed

from customers.common.errors import NotAllowed
from customers.common.words import UK
from customers.common.writes import make
from customers.models import Party, Site
from transition.models import Assessment, Case, Event, Flag, Letter, Policy, Reply, Statement
from transition.rules.facts import Fact, FactRecord, FactSource, Kind, Values
from transition.rules.states import MIGRATED, State
from transition.rules.steps import Step
from transition.rules.tariff_timeline import RuleParameters, timeline
from transition.workflow.guards import cannot
from transition.workflow.unit_of_work import UnitOfWork

P = ParamSpec("P")


class _Move(NamedTuple):
    """A transition, and how the case stood before it."""

    case: Case
    name: str
    state: str
    assessment_id: UUID | None
    effective_from: date | None
    on_hold: bool


@dataclass
class SiteCases:
    """Points that share a connection are assessed and settled together, so the site is what is locked."""

    work: UnitOfWork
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
    #: What `present_values` has copied from the facts so far, by MPAN or site ID, to tell that from a direct edit.
    copied: dict[str | int, dict[str, Any]] = field(default_factory=dict)

    @cached_property
    def today(self) -> date:
        return self.work.today

    @property
    def has_changed(self) -> bool:
        return bool(self.recorded or self.rework)

    def is_held(self, case: Case) -> bool:
        """Whether its letters must wait for a person."""
        return case.on_hold or self.has_flag(case, Flag.Kind.RULES_CHANGED) or self.quotes_a_fallen_peak(case)

    def quotes_a_fallen_peak(self, case: Case) -> bool:
        if case.state not in (State.ASSESSED, State.AWAITING_CUSTOMER):
            return False
        return any(flag.cause.endswith(Flag.PEAK_FELL) and not flag.cleared_at for flag in self.work.flags[case.mpan])

    def case(self, mpan: str) -> Case:
        case, supplier_id = next(case for case in self.cases if case.mpan == mpan), self.work.actor.supplier_id
        if supplier_id and case.point.supplier_id != supplier_id:
            raise NotAllowed(f"{mpan} is not one of your Metering Points.")
        return case

    def in_state(self, *states: str) -> list[Case]:
        return [case for case in self.cases if case.state in states]

    @cached_property
    def rule_parameters(self) -> RuleParameters:
        return self.policy.rule_parameters(self.work.limits)

    @property
    def letters(self) -> list[Letter]:
        """The present occupier's, from before this transaction."""
        return [letter for letter in self.work.letters[self.site.pk] if letter.occupancy == self.site.occupancy]

    @property
    def replies(self) -> list[Reply]:
        """The present occupier's, from before this transaction."""
        return [reply for reply in self.work.replies[self.site.pk] if reply.occupancy == self.site.occupancy]

    @property
    def agents(self) -> list[Party]:
        """Those whose authority holds today."""
        return [party for party in self.work.parties if party.acts_for(self.site, self.today)]

    def facts(self, case: Case) -> FactRecord:
        return self.work.records[case.mpan]

    def timeline(self, case: Case) -> list[Step]:
        if case.mpan not in self._timelines:
            self._timelines[case.mpan] = timeline(self.facts(case), self.rule_parameters)
        return self._timelines[case.mpan]

    def add_facts(
        self,
        case: Case,
        source: FactSource,
        new_values: Values,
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
            said=Statement.stored(new_values),
            dated=dated,
            source=source,
            origin=origin[-300:],
            at=self.work.now,
            by=self.work.actor.label,
            reason=reason,
            ground=ground,
            sent_at=sent_at,
            assessment_id=assessment.pk if assessment else None,
            assessed_on=assessed_on or (assessment.at.astimezone(UK).date() if assessment else None),
        )
        self.work.add(statement)
        self.work.records[case.mpan] = FactRecord([*record.facts, *statement.facts()])
        self._timelines.pop(case.mpan, None)
        self.rework = True

    def take_back(self, case: Case, facts: Collection[Fact], source: FactSource, reason: str) -> None:
        if facts:
            self.add_facts(case, source, {Kind.TAKE_BACK: ([fact.key for fact in facts], self.today)}, reason=reason)

    def site_has_changed(self) -> None:
        """Before the site is saved, forecasts are worked out again and decisions are checked."""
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
        actor = self.work.actor
        self.recorded.add(case.mpan)
        self.work.add(
            make(
                Event,
                case_id=case.mpan,
                at=self.work.now,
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
        held = self.work.flags[case.mpan]
        if any(f.cause == cause if cause else (f.kind, f.text, f.cleared_at) == (kind, text, None) for f in held):
            return False
        held.append(Flag(case_id=case.mpan, kind=kind, text=text, raised_at=self.work.now, cause=cause))
        self.work.add(held[-1])
        return True

    def has_flag(self, case: Case, *kinds: Flag.Kind) -> bool:
        return any(flag.kind in kinds and not flag.cleared_at for flag in self.work.flags[case.mpan])

    def keep_flags(self, case: Case, family: str, found: Mapping[str, tuple[Flag.Kind, str]]) -> bool:
        """Raise a flag for each of these causes, and drop the family's others. Returns whether any is new."""
        causes = {f"{family}:{name}": flag for name, flag in found.items()}
        for flag in self.work.flags[case.mpan]:
            if flag.cause.startswith(f"{family}:") and flag.cause not in causes:
                flag.cause = ""
                self._clear(flag)
        return sum(self.flag(case, kind, text, cause) for cause, (kind, text) in causes.items()) > 0

    def clear_flags(self, cases: Collection[Case], *kinds: str, cause: str = "") -> None:
        for flag in (flag for case in cases for flag in self.work.flags[case.mpan] if cause in ("", flag.cause)):
            if flag.kind in kinds and not flag.cleared_at and not (flag.cause and flag.kind in Flag.UNTIL_MENDED):
                self._clear(flag)

    def _clear(self, flag: Flag) -> None:
        flag.cleared_at = flag.cleared_at or self.work.now
