"""The tables of inputs: their rows, their columns and the figures that they may hold."""

from dataclasses import dataclass
from enum import Enum

from transition.charges.cdcm.structure import (
    BANDS,
    DEMAND,
    DIRECT,
    LDNO_HV,
    LDNO_LV,
    LEVELS,
    NETWORK_LEVELS,
    SUPPLIED_AT,
    TARIFF_NAMED,
    USERS,
)

_MOST = 1e13


class Range(Enum):
    SHARE = (0, 1, "a share from 0 to 1")
    AMOUNT = (0, _MOST, "a figure from 0 to ten million million")
    SIGNED = (-_MOST, _MOST, "a figure within ten million million of 0")
    DAYS = (365, 366, "365 or 366")

    def __init__(self, least: float, most: float, words: str) -> None:
        self.least, self.most, self.words = least, most, words

    def holds(self, figure: float) -> bool:
        """A share that a spreadsheet has worked out can be a hair outside."""
        return self.least - 1e-9 <= figure <= self.most + 1e-9


@dataclass(frozen=True)
class Table:
    name: str
    about: str
    row_heading: str
    rows: tuple[str, ...]
    columns: tuple[str, ...]
    range: Range = Range.AMOUNT
    required: bool = True

    def range_of(self, row: str) -> Range:
        return _RANGES.get((self.name, row), self.range)


VALUE = "value"
THROUGH_DIRECT = "Proportion of load through 132kV/HV"
VOLUME_COLUMNS = (
    "Red/black MWh",
    "Amber/yellow MWh",
    "Green MWh",
    "MPANs",
    "Capacity kVA",
    "Exceeded capacity kVA",
    "Reactive MVArh",
)
#: A distributor names its own service models (para 32). The empty workbook offers these.
_SERVICE_MODELS = tuple(f"{at} service model {n + 1}" for at, count in (("LV", 8), ("HV", 3)) for n in range(count))
_RANGES = {
    ("general", "Days in charging year"): Range.DAYS,
    ("general", "Rate of return"): Range.SHARE,
    ("general", "Power factor"): Range.SHARE,
    ("general", THROUGH_DIRECT): Range.SHARE,
    ("revenue", "Total allowed revenue"): Range.AMOUNT,
    ("expenditure", "Proportion of indirect costs"): Range.SHARE,
}

_TABLES = (
    Table(
        "general",
        "The text sets the annuity period at 40 years, the power factor at 0.95 and the model at 500 MW "
        "(paras 20, 57, 76 and 79).",
        "Item",
        (
            "Days in charging year",
            "Rate of return",
            "Annuity period",
            "Power factor",
            "Network model MW",
            THROUGH_DIRECT,
        ),
        (VALUE,),
    ),
    Table(
        "revenue",
        "Pounds a year. The target is the first two, less the other three (paras 54 and 89-90A).",
        "Item",
        (
            "Total allowed revenue",
            "Other revenue recovered by Use of System Charges",
            "Revenue raised outside the CDCM",
            "Supplier of Last Resort pass-through",
            "Eligible Bad Debt pass-through",
        ),
        (VALUE,),
        Range.SIGNED,
    ),
    Table(
        "expenditure",
        "Pounds a year. The text sets the proportion of indirect costs at 0.6 (paras 38-39).",
        "Item",
        (
            "Direct operating costs",
            "Indirect costs",
            "Proportion of indirect costs",
            "Network rates",
            "Transmission exit charges",
        ),
        (VALUE,),
    ),
    Table("network_assets", "Pounds, in the network model (paras 16-25).", "Level", NETWORK_LEVELS, ("Asset cost",)),
    Table(
        "diversity_allowances",
        "Between the top and the bottom of each level; 0.05 is 5% (paras 26-28).",
        "Level",
        ("GSP Group", "132kV", "EHV", "HV"),
        ("Diversity allowance",),
        Range.SHARE,
    ),
    Table(
        "loss_factors",
        "To transmission, at the time of system peak, such as 1.05 (para 47).",
        "Level",
        tuple(level for level in NETWORK_LEVELS if level != DIRECT),
        ("Loss adjustment factor",),
    ),
    Table(
        "customer_contributions",
        "The share of each level's assets that users pay for when they connect (paras 29-31).",
        "Supplied at",
        tuple(SUPPLIED_AT),
        NETWORK_LEVELS,
        Range.SHARE,
    ),
    Table(
        "service_models",
        "Pounds for each model. To rename one or add more, do the same in service_model_use (paras 32-33).",
        "Service model",
        _SERVICE_MODELS,
        ("Asset cost",),
    ),
    Table(
        "service_model_use",
        "How much of each model an average user needs; for unmetered supplies, each MWh a year (paras 34-37).",
        "Tariff",
        tuple(user.name for user in USERS),
        _SERVICE_MODELS,
    ),
    Table(
        "load_characteristics",
        "Shares from 0 to 1 (paras 42-44).",
        "Tariff",
        tuple(user.name for user in DEMAND),
        ("Coincidence factor", "Load factor"),
        Range.SHARE,
    ),
    Table(
        "time_band_hours",
        "Hours a year: red, amber and green if metered; black, yellow and green if not (paras 40-41).",
        "Supplies",
        ("Metered", "Unmetered"),
        ("Red", "Amber", "Green", "Black", "Yellow"),
    ),
    Table(
        "peaking_probabilities",
        "The chance that an asset peaks in each time band. Red, amber and green add up to 1 (paras 48-49).",
        "Level",
        LEVELS,
        ("Red", "Amber", "Green", "Black"),
        Range.SHARE,
    ),
    Table(
        "reactive_ratios",
        "Reactive power flow over network capacity (paras 50-51).",
        "Level",
        LEVELS,
        ("kVAr/kVA",),
        Range.SHARE,
    ),
    Table(
        "ldno_discounts",
        "Shares from 0 to 1, by the end user's voltage, from the Schedule 29 model (paras 96-97).",
        "Boundary",
        (LDNO_LV, LDNO_HV),
        tuple(SUPPLIED_AT),
        Range.SHARE,
    ),
    Table("volumes", "The forecast for the charging year (para 52).", "Tariff", tuple(TARIFF_NAMED), VOLUME_COLUMNS),
    Table(
        "related_mpan_bands",
        "How non-domestic Related MPANs' consumption divides among the bands (para 92).",
        "Band",
        tuple(f"Band {n}" for n in BANDS),
        ("Share of consumption",),
        Range.SHARE,
    ),
    Table(
        "pass_through_adders",
        "As published. One that is left empty is worked out, if edcm_customers is filled in (paras 100-103).",
        "Cost",
        ("Supplier of Last Resort", "Excess Supplier of Last Resort", "Eligible Bad Debt"),
        ("p/MPAN/day",),
        Range.SIGNED,
    ),
    Table(
        "edcm_customers",
        "Optional. Customers on LDNO networks whose tariffs are set in the EDCM (paras 53A-53B).",
        "Customers",
        ("Domestic", "All metered demand"),
        ("MPANs",),
        required=False,
    ),
)
TABLES = {table.name: table for table in _TABLES}
