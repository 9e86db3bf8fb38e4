"""What counts as an exception, which a second person may have to approve (all our choices)."""

from decimal import Decimal
from enum import StrEnum

from transition.rules.outcome import Outcome

_MOST_ABOVE = Decimal("1.25")


class ExceptionKind(StrEnum):
    OUTCOME = "outcome"
    UNDER_PEAK = "under_peak"
    OVER_RECOMMENDATION = "over_recommendation"
    WITHDRAWAL = "withdrawal"
    BILLED_DAYS = "billed_days"
    EARLY_REDUCTION = "early_reduction"

    @property
    def label(self) -> str:
        return _LABELS[self]


_LABELS = {
    ExceptionKind.OUTCOME: "An outcome against the recommendation",
    ExceptionKind.UNDER_PEAK: "A MIC under the peak",
    ExceptionKind.OVER_RECOMMENDATION: "A MIC over a quarter above the recommendation",
    ExceptionKind.WITHDRAWAL: "A withdrawal by hand",
    ExceptionKind.BILLED_DAYS: "A change to days already billed",
    ExceptionKind.EARLY_REDUCTION: "A reduction without the twelve months' wait",
}


def of_outcome(outcome: str, recommended: str) -> list[ExceptionKind]:
    """Where the readings decide nothing, there is no recommendation to go against."""
    return [ExceptionKind.OUTCOME] if recommended not in (outcome, Outcome.UNDECIDED) else []


def of_mic(mic_kva: Decimal, peak_kva: Decimal | None, recommended_kva: Decimal | None) -> list[ExceptionKind]:
    if peak_kva and mic_kva < peak_kva:
        return [ExceptionKind.UNDER_PEAK]
    return [ExceptionKind.OVER_RECOMMENDATION] if recommended_kva and mic_kva > recommended_kva * _MOST_ABOVE else []
