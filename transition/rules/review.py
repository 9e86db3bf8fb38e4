"""Why a person should look at a recommendation. A case with no such reason is clean (all our choices)."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from customers.terms import Voltage
from transition.rules.evidence import Evidence
from transition.rules.outcome import LIMIT_KVA, Outcome, Recommendation, Settings

IMPLAUSIBLE_AT_LV = 1500
_LONE = Decimal("1.5")
_NEARLY_ALL = Fraction(9, 10)


class ReviewReason(StrEnum):
    LOW_COVERAGE = "low_coverage"
    ESTIMATED_ONLY = "estimated_only"
    SINGLE_SPIKE = "single_spike"
    LONE_PEAK = "lone_peak"
    RARE_PEAK = "rare_peak"
    ESTIMATED_PEAK = "estimated_peak"
    PEAK_WITHDRAWN = "peak_withdrawn"
    NO_CONSUMPTION = "no_consumption"
    IMPLAUSIBLE_PEAK = "implausible_peak"
    LATER_DEMAND = "later_demand"
    GROWN_DEMAND = "grown_demand"
    OVER_SUPPLY_RATING = "over_supply_rating"
    DOMESTIC_OVER_LIMIT = "domestic_over_limit"
    HV_UNDER_LIMIT = "hv_under_limit"
    SITE_DATES_DIFFER = "site_dates_differ"
    FIGURE_ASKED_FOR = "figure_asked_for"

    @property
    def label(self) -> str:
        return self.replace("_", " ").capitalize().replace("Hv", "HV")

    @property
    def meaning(self) -> str:
        return _MEANINGS[self]


#: Those that put the readings themselves in doubt.
DOUBTS = (
    ReviewReason.ESTIMATED_ONLY,
    ReviewReason.SINGLE_SPIKE,
    ReviewReason.LONE_PEAK,
    ReviewReason.ESTIMATED_PEAK,
    ReviewReason.PEAK_WITHDRAWN,
    ReviewReason.NO_CONSUMPTION,
    ReviewReason.IMPLAUSIBLE_PEAK,
)

_MEANINGS = {
    ReviewReason.LOW_COVERAGE: "Too few half hours have an actual reading.",
    ReviewReason.ESTIMATED_ONLY: "Demand is over 69 kVA only with estimates or an assumed power factor.",
    ReviewReason.SINGLE_SPIKE: "Exactly one half hour is over 69 kVA.",
    ReviewReason.LONE_PEAK: "The peak that sets the MIC is over 1.5 times the next highest half hour.",
    ReviewReason.RARE_PEAK: "The peak that sets the MIC is over 1.5 times the demand of 99.5% of half hours.",
    ReviewReason.GROWN_DEMAND: "Readings since the evidence period are above the recommended MIC.",
    ReviewReason.OVER_SUPPLY_RATING: "The MIC is above the supply's rating, so network planning must check it.",
    ReviewReason.ESTIMATED_PEAK: "The peak that sets the MIC is an estimate.",
    ReviewReason.PEAK_WITHDRAWN: "The peak's actual reading has since been issued again as an estimate.",
    ReviewReason.NO_CONSUMPTION: "Over 90% of the actual readings are 0, so the meter may be stuck.",
    ReviewReason.IMPLAUSIBLE_PEAK: "The peak is over 1,500 kVA, which is unlikely at low voltage.",
    ReviewReason.LATER_DEMAND: "Only readings after the evidence period are over 69 kVA.",
    ReviewReason.DOMESTIC_OVER_LIMIT: "A domestic site would become Site Specific, which has only non-domestic bands.",
    ReviewReason.HV_UNDER_LIMIT: "An HV site would stay aggregated, which para 135A lists for LV only.",
    ReviewReason.SITE_DATES_DIFFER: "The site's points migrated on different dates, or one has not migrated.",
    ReviewReason.FIGURE_ASKED_FOR: "The customer has asked for a MIC other than the one recommended.",
}


@dataclass(frozen=True)
class SiteFacts:
    existing_mic: Decimal | None = None
    voltage: str = Voltage.LV
    domestic: bool = False
    dates_differ: bool = False
    supply_rating: Decimal | None = None
    #: These two are looked for only once a case is due; see `unusual_demand`.
    has_rare_peak: bool = False
    has_grown: bool = False
    asked_mic: Decimal | None = None


def review_reasons(
    evidence: Evidence, recommended: Recommendation, site: SiteFacts, settings: Settings
) -> list[ReviewReason]:
    peak, high_voltage = evidence.peak, site.voltage == Voltage.HV
    # An existing MIC over the limit makes the site Site Specific whatever its demand.
    demand_decides = not (site.existing_mic is not None and site.existing_mic > LIMIT_KVA)
    estimated_only = demand_decides and evidence.half_hours_over > 0 and not evidence.over_on_actuals
    single_spike = demand_decides and evidence.half_hours_over == 1
    sets_mic = recommended.mic_kva and not (recommended.existing_stands or estimated_only or single_spike)
    is_lone = peak and evidence.runner_up and peak.kva > evidence.runner_up.times(_LONE)
    new_mic = None if recommended.existing_stands else recommended.mic_kva
    found = {
        ReviewReason.LOW_COVERAGE: not settings.is_enough(evidence.coverage),
        ReviewReason.ESTIMATED_ONLY: estimated_only,
        ReviewReason.SINGLE_SPIKE: single_spike,
        ReviewReason.LONE_PEAK: sets_mic and is_lone,
        ReviewReason.RARE_PEAK: sets_mic and site.has_rare_peak and not is_lone,
        ReviewReason.ESTIMATED_PEAK: sets_mic and evidence.peak_is_estimated,
        ReviewReason.PEAK_WITHDRAWN: evidence.peak_is_withdrawn,
        ReviewReason.NO_CONSUMPTION: recommended.outcome == Outcome.AGGREGATED and evidence.zeros > _NEARLY_ALL,
        ReviewReason.IMPLAUSIBLE_PEAK: peak and not high_voltage and peak.kva.exceeds(IMPLAUSIBLE_AT_LV),
        ReviewReason.LATER_DEMAND: demand_decides and evidence.over_later,
        ReviewReason.GROWN_DEMAND: site.has_grown,
        ReviewReason.OVER_SUPPLY_RATING: new_mic and site.supply_rating and new_mic > site.supply_rating,
        ReviewReason.DOMESTIC_OVER_LIMIT: site.domestic and recommended.outcome == Outcome.SITE_SPECIFIC,
        ReviewReason.HV_UNDER_LIMIT: high_voltage and recommended.outcome == Outcome.AGGREGATED,
        ReviewReason.SITE_DATES_DIFFER: site.dates_differ,
        ReviewReason.FIGURE_ASKED_FOR: site.asked_mic not in (None, recommended.mic_kva),
    }
    return [reason for reason, applies in found.items() if applies]
