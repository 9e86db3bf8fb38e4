"""Where a case can stand."""

from enum import StrEnum


class State(StrEnum):
    IDENTIFIED = "identified"
    INITIATED = "initiated"
    CUSTOMER_NOTIFIED = "customer_notified"
    PROTECTED = "protected"
    ASSESSMENT_DUE = "assessment_due"
    ASSESSED = "assessed"
    AWAITING_CUSTOMER = "awaiting_customer"
    DISPUTED = "disputed"
    MIC_SETTLED = "mic_settled"
    SITE_SPECIFIC = "site_specific"
    AGGREGATED = "aggregated"
    WITHDRAWN = "withdrawn"

    @property
    def label(self) -> str:
        return _LABELS.get(self) or self.replace("_", " ").capitalize()


#: A final state says how the assessment came out, as the point's tariff can change afterwards.
_LABELS = {
    State.DISPUTED: "Under discussion",
    State.MIC_SETTLED: "MIC settled",
    State.SITE_SPECIFIC: "Moved to site specific",
    State.AGGREGATED: "Stayed aggregated",
}


class Settlement(StrEnum):
    """How a MIC came to be settled."""

    AGREED = "agreed"
    DETERMINED = "determined"
    EXISTING = "existing"


UNMIGRATED = (State.IDENTIFIED, State.INITIATED, State.CUSTOMER_NOTIFIED)
UNASSESSED = (State.PROTECTED, State.ASSESSMENT_DUE)
SETTLING = (State.ASSESSED, State.AWAITING_CUSTOMER, State.DISPUTED, State.MIC_SETTLED)
CONCLUDED = (State.SITE_SPECIFIC, State.AGGREGATED)
DECIDED = (*SETTLING, *CONCLUDED)
MIGRATED = (*UNASSESSED, *DECIDED)
FINAL = (*CONCLUDED, State.WITHDRAWN)
OPEN = (*UNMIGRATED, *UNASSESSED, *SETTLING)
