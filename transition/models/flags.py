from uuid import UUID

from django.db import models


class Flag(models.Model):
    """Something that happened to a case and needs a person. It stays until it is cleared, or its cause goes."""

    class Kind(models.TextChoices):
        REVISED_READINGS = "revised_readings", "New readings would change the decision"
        FACT_ON_FINAL = "fact_on_final", "The register has changed since the decision"
        NOW_COVERED = "now_covered", "A withdrawn point may now be covered"
        UNDELIVERED = "undelivered", "A letter was not delivered"
        NO_ADDRESS = "no_address", "A letter has nowhere to go"
        MAY_NOT_HAVE_ARRIVED = "may_not_have_arrived", "A letter may not have arrived"
        MOVED_OUT = "moved_out", "The customer has moved out"
        WHOSE_ANSWER = "whose_answer", "An answer may have been the new occupier's"
        SET_ASIDE = "set_aside", "Part4 could not process the case"
        ON_HOLD = "on_hold", "A decided case is protected after all"
        STALE_FILE = "stale_file", "The register repeats something that was corrected"
        FACTS_DISAGREE = "facts_disagree", "Two facts disagree"
        CHANGE_HELD = "change_held", "A change of MIC has been taken back"
        FOUND_IN_FEED = "found_in_feed", "A point that was not on the register has migrated"
        COVER_UNDECIDED = "cover_undecided", "A found point may or may not be covered"
        WRONG_TARIFF = "wrong_tariff", "The registered tariff ID is another tariff's"
        ENERGY_WHILE_DE_ENERGISED = "energy_while_de_energised", "A de-energised point is using energy"
        MIC_NOT_CARRIED = "mic_not_carried", "The connection may not carry the MIC"
        OVER_MIC = "over_mic", "Demand is above the MIC in its first year"
        UNSOUND = "unsound", "Part4's own check of the case has failed"
        MISBILLED = "misbilled", "Billing holds something that needs correcting"
        DAMAGED_READINGS = "damaged_readings", "Stored readings are damaged"
        RULES_CHANGED = "rules_changed", "New rules would alter a decision or a bill"
        DECIDED_ELSEWHERE = "decided_elsewhere", "It may have been decided before Part4"
        ROW_REJECTED = "row_rejected", "Billing has rejected a row"
        NOTICE_DATE_WRONG = "notice_date_wrong", "The supplier's notice gives a date that has since moved"

    #: A person cannot clear these, as a point would be off its clock or wrongly billed with nothing to say so.
    UNTIL_MENDED = (
        Kind.NOW_COVERED,
        Kind.ON_HOLD,
        Kind.MISBILLED,
        Kind.DAMAGED_READINGS,
        Kind.RULES_CHANGED,
        Kind.COVER_UNDECIDED,
        Kind.MIC_NOT_CARRIED,
        Kind.NO_ADDRESS,
    )

    #: Withdrawing or reopening a case does not deal with these.
    OF_THE_FEED = (
        Kind.FOUND_IN_FEED,
        Kind.WRONG_TARIFF,
        Kind.ENERGY_WHILE_DE_ENERGISED,
        Kind.DECIDED_ELSEWHERE,
        Kind.ROW_REJECTED,
    )
    #: While one of these is open, billing is told nothing of the point.
    HOLD_BILLING = (Kind.RULES_CHANGED, Kind.DECIDED_ELSEWHERE)
    ELSEWHERE_ADVICE = (
        "That is after its twelve months, and Part4 knows of no decision, so billing is told nothing about it. "
        "Load its earlier decision or, if there was none, mark this flag as dealt with."
    )
    #: How the cause ends when the peak that a case's letters quote has since been set aside or revised down.
    PEAK_FELL = "peak_fell"
    #: While one of these is open, silence settles nothing.
    DOUBTS = (
        Kind.REVISED_READINGS,
        Kind.WHOSE_ANSWER,
        Kind.DAMAGED_READINGS,
        Kind.RULES_CHANGED,
        Kind.MAY_NOT_HAVE_ARRIVED,
    )

    case = models.ForeignKey("Case", models.PROTECT, related_name="flags")
    kind = models.CharField(max_length=30, choices=Kind)
    text = models.TextField()
    raised_at = models.DateTimeField()
    cleared_at = models.DateTimeField(null=True, blank=True)
    #: Names what it rests on, for as long as that lasts, so that one which a person has cleared is not raised again.
    cause = models.CharField(max_length=100, blank=True)

    class Meta:
        indexes = [models.Index(fields=["kind", "case"], condition=models.Q(cleared_at=None), name="open_flags")]

    def __str__(self) -> str:
        return self.text

    @staticmethod
    def bounce_of(message_id: UUID) -> str:
        """The cause of a doubt about one letter."""
        return f"bounce:{message_id}"
