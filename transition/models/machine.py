"""The state machine. It says which states allow each action, and `SiteCases.move` makes the moves."""

from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from django.db import models
from django.db.models import Q
from django_fsm import RETURN_VALUE, FSMField, transition

from customers.common.errors import Refusal
from customers.common.words import day
from customers.common.writes import make
from customers.models import MeteringPoint
from transition.models.assessments import Assessment
from transition.models.case import CaseFacts
from transition.models.letters import Letter
from transition.rules.breaches import is_complete
from transition.rules.clock import Dates, effective_date
from transition.rules.states import CONCLUDED, DECIDED, MIGRATED, OPEN, SETTLING, UNASSESSED, UNMIGRATED, Settlement
from transition.rules.states import State as S

if TYPE_CHECKING:
    # The library's mixin would make mypy take every case for Any.
    class ConcurrentTransitionMixin:
        def _update_initial_state(self) -> None: ...
else:
    from django_fsm import ConcurrentTransitionMixin


def move(source: S | tuple[S, ...], target: S | RETURN_VALUE | None, doing: str) -> Any:
    """`doing` ends the sentence "it cannot ...", for a case in another state. With no target, the state stays."""
    sources = [source] if isinstance(source, S) else list(source)
    return transition("state", source=sources, target=target, custom={"doing": doing})


def sources_of(*transitions: Any) -> tuple[str, ...]:
    """The states from which one of these can be made."""
    return tuple(dict.fromkeys(state for each in transitions for state in each._django_fsm.transitions))


class Case(ConcurrentTransitionMixin, CaseFacts):
    """One Metering Point's passage through Part 4."""

    state = FSMField(max_length=20, default=S.IDENTIFIED.value, choices=[(s.value, s.label) for s in S], protected=True)

    class Meta:
        indexes = [
            models.Index(fields=["state", "protected_until"], name="cases_by_protection"),
            models.Index(fields=["state", "figures_on"], name="cases_by_figures"),
            models.Index(fields=["state", "effective_from"], name="cases_by_change"),
            models.Index(fields=["distributor", "point"], condition=Q(unbilled=True), name="cases_to_bill"),
            models.Index(
                fields=["distributor", "register_on"], condition=Q(register_on__isnull=False), name="cases_to_register"
            ),
            models.Index(
                fields=["first_year_ends"], condition=Q(first_year_ends__isnull=False), name="cases_in_first_year"
            ),
            models.Index(fields=["point"], condition=Q(timeline_on=None), name="cases_to_backfill"),
            models.Index(fields=["next_on", "point"], name="cases_in_list_order"),
            models.Index(fields=["state", "next_on", "point"], name="cases_by_state_in_list_order"),
            # Holds all that the dashboard counts, so that it need not read the cases themselves.
            models.Index(
                fields=[
                    "distributor",
                    "state",
                    "owner",
                    "migrated_on",
                    "protected_until",
                    "provisional",
                    "last_reading_on",
                    "de_energised",
                    "peak_kva",
                    "band_basis",
                    "assessment_due",
                    "held_up",
                    "review_reasons",
                    "planned_migration_on",
                    "has_contact",
                    "supplier_notice_items",
                    "supplied_by",
                    "point",
                ],
                name="cases_for_counting",
            ),
        ]
        constraints = [
            models.CheckConstraint(
                condition=~Q(state__in=[s.value for s in MIGRATED])
                | Q(migrated_on__isnull=False, protected_until__isnull=False),
                name="a_migrated_case_has_dates",
            ),
            models.CheckConstraint(
                condition=~Q(state__in=[s.value for s in DECIDED])
                # One that was made too early, before Part4, is taken and held.
                | Q(
                    Q(assessed_on__gt=models.F("protected_until")) | ~Q(earlier_row=""),
                    assessment__isnull=False,
                    notice__isnull=False,
                ),
                name="a_decision_follows_the_twelve_months",
            ),
            models.CheckConstraint(
                condition=~Q(state__in=[s.value for s in DECIDED if s != S.ASSESSED]) | Q(notified_on__isnull=False),
                name="the_customer_is_told_first",
            ),
        ]

    @classmethod
    def for_new(cls, point: MeteringPoint) -> "Case":
        # The point is new too, so there is no contact to look up.
        MeteringPoint.contact.related.set_cached_value(point, None)
        case = make(cls, point_id=point.pk, distributor_id=point.distributor_id)
        case._state.fields_cache["point"], point._state.fields_cache["case"] = point, case
        case._update_initial_state()
        return case

    @property
    def state_fields(self) -> list[Any]:
        """The library would look through every field, for each case that is read."""
        return [self._meta.get_field("state")]

    # Before the assessment.

    @move(S.IDENTIFIED, S.INITIATED, "be initiated")
    def initiate(self) -> None:
        """A planned date and the customer's details are in (Clauses 19.13 and 19.14)."""

    @move(S.INITIATED, S.CUSTOMER_NOTIFIED, "have the supplier's notice recorded")
    def notify(self) -> None:
        """The supplier's notice, with all of items A to E, has been sent (Clause 19.15)."""

    @move((S.INITIATED, S.CUSTOMER_NOTIFIED), RETURN_VALUE(S.IDENTIFIED, S.INITIATED), "go back a step")
    def step_back(self) -> S:
        """A planned date or a notice that was recorded wrongly has been removed (choice)."""
        return self.state_before_migration

    @move(UNMIGRATED, S.PROTECTED, "migrate")
    def migrate(self, on: date, dates: Dates) -> None:
        """The aggregated tariff applies (para 181)."""
        self.migrated_on, self.planned_migration_on = on, None
        self.set_dates(dates)

    @move(S.PROTECTED, S.ASSESSMENT_DUE, "fall due")
    def fall_due(self, today: date) -> None:
        """The twelve months have ended (para 182)."""
        self.require_protection_ended(today)
        self.figures_on = None

    @move(S.ASSESSMENT_DUE, S.PROTECTED, "go back to being protected")
    def restore_protection(self) -> None:
        """A new date or clock has put the end of the twelve months ahead again."""

    # The assessment and the notice.

    @move(S.ASSESSMENT_DUE, S.ASSESSED, "be confirmed")
    def confirm(self, assessment: Assessment, notice: Letter, today: date) -> None:
        self.require_protection_ended(today)
        self._decide(assessment, notice, today)

    @move((S.AWAITING_CUSTOMER, S.DISPUTED), S.ASSESSED, "be revised")
    def revise(self, assessment: Assessment, notice: Letter, today: date) -> None:
        self._decide(assessment, notice, today)

    @move(DECIDED, S.ASSESSED, "have its notice sent again")
    def send_again(self, notice: Letter) -> None:
        """The notice came back, or there is a new occupier. The reply clock stops."""
        assert self.assessment is not None
        self._forget_notice()
        self.notice, self.mic_kva = notice, self.assessment.mic_kva

    @move(S.ASSESSED, S.AGGREGATED, "stay aggregated")
    def stay_aggregated(self, sent_on: date, today: date) -> None:
        self._told(sent_on)
        if self.mic_in_effect is not None:
            self.effective_from = effective_date(today)

    @move(S.ASSESSED, S.MIC_SETTLED, "keep its existing MIC")
    def keep_existing_mic(self, sent_on: date, today: date) -> None:
        self._told(sent_on)
        on = self.distributor.policy.change_date(sent_on, today, self.point.gsp_group)
        self._settle(Settlement.EXISTING, self.mic_kva, on)

    @move(S.ASSESSED, S.AWAITING_CUSTOMER, "have a MIC proposed")
    def propose(self, sent_on: date, reply_by: date, remind_on: date) -> None:
        self._told(sent_on)
        self.reply_by, self.remind_on = reply_by, remind_on

    # Settling the MIC (para 183).

    @move((S.AWAITING_CUSTOMER, S.DISPUTED), S.MIC_SETTLED, "have a MIC agreed")
    def agree(self, mic_kva: Decimal, today: date) -> None:
        self._settle(Settlement.AGREED, mic_kva, effective_date(today))

    @move(S.AWAITING_CUSTOMER, S.MIC_SETTLED, "have its MIC determined for want of a reply")
    def lapse(self, today: date) -> None:
        if self.reply_by is None or today <= self.reply_by:
            raise Refusal(f"The customer at {self.mpan} still has time to reply.")
        self._settle(Settlement.DETERMINED, self.mic_kva, effective_date(today))

    @move((S.AWAITING_CUSTOMER, S.MIC_SETTLED), S.DISPUTED, "be disputed")
    def dispute(self, their_mic_kva: Decimal | None, today: date) -> None:
        """A scheduled change is held."""
        self.disputed_on, self.customer_mic_kva = today, their_mic_kva
        self.settlement, self.effective_from, self.not_before = "", None, self.effective_from or self.not_before

    @move(S.DISPUTED, S.MIC_SETTLED, "have its MIC determined")
    def determine(self, mic_kva: Decimal, today: date) -> None:
        """Nothing is scheduled until the customer has been told."""
        self._settle(Settlement.DETERMINED, mic_kva, None)

    @move(S.MIC_SETTLED, S.MIC_SETTLED, "have its change dated")
    def date_change(self, on: date | None) -> None:
        """The letter that gives a determined MIC has left, or has come back."""
        self.effective_from = on and self.no_earlier_than_told(on)

    @move(S.MIC_SETTLED, S.SITE_SPECIFIC, "change tariff")
    def take_effect(self, today: date) -> None:
        if self.effective_from is None or today < self.effective_from:
            raise Refusal(f"The change for {self.mpan} is not due yet.")

    # What was done before Part4.

    @move(UNASSESSED, S.ASSESSED, "take an earlier decision")
    def take_over(self, assessment: Assessment, notice: Letter, on: date) -> None:
        self._decide(assessment, notice, on)

    @move(S.AWAITING_CUSTOMER, S.MIC_SETTLED, "take an earlier settlement")
    def settle_as_recorded(self, how: Settlement) -> None:
        self._settle(how, self.mic_kva, None)

    # Out of order.

    @move(DECIDED, S.ASSESSMENT_DUE, "be reopened")
    def reopen(self) -> None:
        """A tariff in effect runs on until a new decision replaces it."""
        self._forget_decision()

    @move(OPEN, S.WITHDRAWN, "be withdrawn")
    def withdraw(self, because: str) -> None:
        self.withdrawn_because = because[:300]
        self.protected_until = self.assessment_due = None
        self._forget_decision()
        self._forget_figures()

    @move(S.WITHDRAWN, RETURN_VALUE(*UNMIGRATED, *UNASSESSED), "be reinstated")
    def reinstate(self, dates: Dates | None, today: date) -> S:
        """Back to the state that its facts give."""
        self.withdrawn_because = ""
        if dates is None:
            return self.state_before_migration
        self.set_dates(dates)
        return S.ASSESSMENT_DUE if self.protection_has_ended(today) else S.PROTECTED

    @move((*UNASSESSED, *SETTLING), S.IDENTIFIED, "have its migration reversed")
    def reverse(self) -> None:
        """The next migration starts a new clock (choice)."""
        self.forget_migration()
        self._forget_decision()
        self._forget_figures()

    # Actions that leave the state as it is.

    @move(OPEN, None, "be assigned")
    def assign(self) -> None:
        """Its alerts go to its owner."""

    @move((*UNMIGRATED, *MIGRATED), None, "have the supplier's details recorded")
    def record_details(self) -> None:
        """A contact or a notice can come at any time, though it is a breach after the migration."""

    @move(UNASSESSED, None, "have its migration date corrected")
    def correct_date(self) -> None:
        """A decided case must be reopened first."""

    @move(CONCLUDED, None, "have its migration reversed")
    def note_reversal(self) -> None:
        """A final case only loses its tariff."""

    @move(UNASSESSED, None, "have a figure noted for its assessment")
    def note_figure(self) -> None:
        """The officer who assesses it is shown what the customer asked for."""

    @move(S.AWAITING_CUSTOMER, None, "have its reply date extended")
    def extend(self, reply_by: date, remind_on: date) -> None:
        """The reminder gives the new date."""
        self.reply_by, self.remind_on = reply_by, remind_on

    @move(MIGRATED, None, "have readings set aside")
    def set_readings_aside(self) -> None:
        """They count as missing, until they are restored."""

    @move(MIGRATED, None, "be reallocated")
    def reallocate(self) -> None:
        """Schedule 32 para 6.1."""

    # What the moves share.

    @property
    def state_before_migration(self) -> S:
        if not (self.planned_migration_on and self.has_contact):
            return S.IDENTIFIED
        return (
            S.CUSTOMER_NOTIFIED if self.supplier_notice_on and is_complete(self.supplier_notice_items) else S.INITIATED
        )

    def no_earlier_than_told(self, on: date) -> date:
        return max(on, self.not_before or on)

    def protection_has_ended(self, today: date) -> bool:
        return self.protected_until is not None and self.protected_until < today and not self.provisional

    def set_dates(self, dates: Dates) -> None:
        self.protected_until, self.assessment_due = dates.protected_until, dates.assessment_due
        self.provisional, self.figures_on = dates.provisional, None

    def forget_migration(self) -> None:
        self.migrated_on = self.protected_until = self.assessment_due = None
        self.had_heads_up, self.first_assessed_on, self.first_notified_on = False, None, None
        self.provisional = False

    def require_protection_ended(self, today: date) -> None:
        if not self.protection_has_ended(today):
            until = day(self.protected_until) if self.protected_until and not self.provisional else "M15 is confirmed"
            raise Refusal(f"{self.mpan} is protected until {until}.")

    def _decide(self, assessment: Assessment, notice: Letter, today: date) -> None:
        self._forget_notice()
        self.assessment, self.notice = assessment, notice
        self.assessed_on, self.first_assessed_on = self.assessed_on or today, self.first_assessed_on or today
        self.peak_kva, self.peak_at, self.coverage = (assessment.peak_kva, assessment.peak_at, assessment.coverage)
        self.outcome, self.mic_kva = assessment.outcome, assessment.mic_kva
        self.review_reasons = assessment.review_reasons

    def _told(self, on: date) -> None:
        self.notified_on, self.first_notified_on = on, self.first_notified_on or on

    def _settle(self, how: Settlement, mic_kva: Decimal | None, on: date | None) -> None:
        self.settlement, self.mic_kva, self.effective_from = how, mic_kva, on and self.no_earlier_than_told(on)
        self.disputed_on = self.customer_mic_kva = None
