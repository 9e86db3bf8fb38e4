"""What is known about a case. `machine.py` adds its state and the moves between states."""

from datetime import date

from django.db import models
from django.utils.functional import cached_property

from customers.common.fields import WordsField
from customers.models import Distributor, MeteringPoint, User
from customers.terms import choices
from transition.models.assessments import Assessment
from transition.models.letters import Letter
from transition.rules import version as rules
from transition.rules.bands import Basis
from transition.rules.mic_changes import FirstYearUse
from transition.rules.outcome import Outcome
from transition.rules.states import Settlement


def todays_rules() -> int:
    return rules.RULES_VERSION


class CaseFacts(models.Model):
    point = models.OneToOneField(MeteringPoint, models.PROTECT, primary_key=True, related_name="case")
    distributor = models.ForeignKey(Distributor, models.PROTECT, related_name="cases", db_index=False)
    owner = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="cases", db_index=False)
    #: Goes up with every change that would make an open form stale.
    version = models.PositiveIntegerField(default=0)

    # The supplier's part (Clauses 19.13-19.15).
    planned_migration_on = models.DateField(null=True, blank=True)
    #: The last planned date on the register, so that repeating it does not undo the supplier's newer one.
    reported_plan_on = models.DateField(null=True, blank=True)
    has_contact = models.BooleanField(default=False)
    supplier_notice_on = models.DateField(null=True, blank=True)
    supplier_notice_items = models.CharField(max_length=5, blank=True)
    earlier_row = models.CharField(max_length=16, blank=True, help_text="A digest of its row of earlier decisions.")
    notice_downloaded_by = models.CharField(
        max_length=4, blank=True, help_text="The supplier that has its notice's PDF."
    )
    breaches = WordsField()
    #: The supplier on the day of the migration, whose breaches they are.
    answerable = models.CharField(max_length=60, blank=True)

    # The events on which its state rests. Its statements hold them all.
    migrated_on = models.DateField(null=True, blank=True)
    reported_migration_on = models.DateField(null=True, blank=True)
    reversed_on = models.DateField(null=True, blank=True)
    disconnected_on = models.DateField(null=True, blank=True)
    withdrawn_because = models.CharField(max_length=300, blank=True)

    # The dates on the distributor's clock (para 182).
    protected_until = models.DateField(null=True, blank=True)
    assessment_due = models.DateField(null=True, blank=True)
    provisional = models.BooleanField(default=False)

    # The recommendation until it is confirmed, and then the decision.
    peak_kva = models.DecimalField(max_digits=12, decimal_places=2, null=True, blank=True)
    peak_at = models.DateTimeField(null=True, blank=True)
    coverage = models.FloatField(null=True, blank=True)
    outcome = models.CharField(max_length=15, choices=choices(Outcome), blank=True)
    mic_kva = models.DecimalField(max_digits=9, decimal_places=2, null=True, blank=True)
    proposed_tariff = models.CharField(max_length=60, blank=True)
    review_reasons = WordsField()
    #: The top of the peak's band, where headroom alone would lift the MIC above it.
    band_top_kva = models.DecimalField(max_digits=9, decimal_places=2, null=True, blank=True)
    last_reading_on = models.DateField(null=True, blank=True)
    #: The day on which the figures were worked out. Null while they are out of date.
    figures_on = models.DateField(null=True, blank=True)

    # Telling the customer and settling the MIC (Clause 19.16, para 183).
    assessment = models.ForeignKey(Assessment, models.PROTECT, null=True, blank=True, related_name="cases")
    assessed_on = models.DateField(null=True, blank=True)
    notice = models.ForeignKey(Letter, models.PROTECT, null=True, blank=True, related_name="cases")
    notified_on = models.DateField(null=True, blank=True)
    #: Reopening leaves these, so that a deadline once met stays met.
    first_assessed_on = models.DateField(null=True, blank=True)
    first_notified_on = models.DateField(null=True, blank=True)
    reply_by = models.DateField(null=True, blank=True)
    #: Cleared once the one reminder has been queued.
    remind_on = models.DateField(null=True, blank=True)
    had_heads_up = models.BooleanField(default=False)
    disputed_on = models.DateField(null=True, blank=True)
    customer_mic_kva = models.DecimalField(max_digits=9, decimal_places=2, null=True, blank=True)
    settlement = models.CharField(max_length=10, choices=choices(Settlement), blank=True)
    #: The date that a letter gave for a change which has since been held. No later settlement is earlier.
    not_before = models.DateField(null=True, blank=True)
    #: A figure that the present occupier asked for before the assessment.
    asked_mic_kva = models.DecimalField(max_digits=9, decimal_places=2, null=True, blank=True)
    #: A MIC that a supervisor has determined has none until its letter has left.
    effective_from = models.DateField(null=True, blank=True)

    #: The terms of which the present occupier has been notified; see `rules.expectations`.
    #: Null if they have been told nothing.
    told = models.JSONField(null=True, blank=True)
    #: Whether it was decided before the twelve months that its facts now give had ended. Nothing then moves it on.
    on_hold = models.BooleanField(default=False)

    # Its stored timeline.
    #: The day on which it was last worked out. Null for cases stored before 0.2.0, until the backfill has run.
    timeline_on = models.DateField(null=True, blank=True)
    #: The version of the rules under which it was last worked out.
    rules_version = models.PositiveSmallIntegerField(default=todays_rules, db_index=True, editable=False)
    #: The next day on which a fact or a step comes into force.
    changes_on = models.DateField(default=date.min, db_index=True)
    #: Whether it may differ from what billing has been told.
    unbilled = models.BooleanField(default=False)
    #: Before this day, billing keeps what release 0.1.0 told it. The last day of all means every day.
    as_billed_before = models.DateField(null=True, blank=True)
    #: The first of those days that the timeline shows to be wrong.
    misbilled_from = models.DateField(null=True, blank=True)
    #: Billing may hold rows that a restore has lost, so it is told everything again from this day.
    restate_from = models.DateField(null=True, blank=True)

    # Today's tariff, and the best consumption known.
    tariff = models.CharField(max_length=60, blank=True)
    band = models.PositiveSmallIntegerField(null=True, blank=True)
    mic_in_effect = models.DecimalField(max_digits=9, decimal_places=2, null=True, blank=True)
    annual_kwh = models.BigIntegerField(null=True, blank=True)
    band_basis = models.CharField(max_length=15, choices=choices(Basis), blank=True)

    # The first year of its present MIC. These are empty outside it.
    first_year_ends = models.DateField(null=True, blank=True)
    #: The MIC's first day, or the present occupier's if that is later.
    watched_from = models.DateField(null=True, blank=True)
    first_year_use = models.CharField(max_length=10, choices=choices(FirstYearUse), blank=True)

    # What the industry's registration says.
    registered_id = models.CharField(max_length=3, blank=True)
    #: The first day from which its timeline has a tariff whose ID is not the registered one.
    register_on = models.DateField(null=True, blank=True)
    de_energised = models.BooleanField(default=False)

    #: Of a register row that would change nothing if it came again. Any change to the site clears it.
    row_digest = models.BigIntegerField(null=True, blank=True, editable=False)

    # Erasing contact details.
    closed_on = models.DateField(null=True, blank=True)
    erased = models.BooleanField(default=False)

    # For lists; see `listing.py`.
    search = models.TextField(blank=True)
    supplied_by = models.CharField(max_length=60, null=True, blank=True)  # noqa: DJ001
    next_on = models.DateField(default=date.max)
    #: Whether another point on its site is still protected on the last working day before its deadline.
    held_up = models.BooleanField(default=False)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.mpan

    def get_absolute_url(self) -> str:
        return f"/cases/{self.mpan}/"

    @cached_property
    def mpan(self) -> str:
        return self.point_id

    @property
    def suppliers_own_breaches(self) -> list[str]:
        """Those that its present supplier may see."""
        return self.breaches if self.answerable == self.point.supplier_id else []

    def _forget_decision(self) -> None:
        self.assessment = self.assessed_on = self.figures_on = None
        self._forget_notice()

    def _forget_notice(self) -> None:
        self.notice = self.notified_on = self.reply_by = self.remind_on = self.disputed_on = None
        self.customer_mic_kva = self.effective_from = self.not_before = None
        self.settlement = ""

    def _forget_figures(self) -> None:
        self.peak_kva = self.peak_at = self.coverage = self.mic_kva = self.band_top_kva = None
        self.outcome = self.proposed_tariff = ""
        self.review_reasons = []
