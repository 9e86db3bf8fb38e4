"""A run's tariffs, its reconciliation, and how one tariff is built up."""

from transition.charges.cdcm.model import Result
from transition.charges.cdcm.parts import Parts, rounded, total
from transition.charges.cdcm.reconciliation import reconcile
from transition.charges.cdcm.structure import UNMETERED, Tariff
from transition.charges.setting.sheets import Figure, Sheet
from transition.rules.charges import LABELS

MODELLED = "Modelled rates, not published ones."
UNITS = "In pence: for each kWh; for each MPAN a day; for each kVA a day; for each kVArh."
#: For programs. For unmetered supplies, red and amber stand for black and yellow.
FIELDS = ("tariff", *Parts._fields)
EXPLANATION_FIELDS = ("step", "from", *Parts._fields)


def tariffs(result: Result, name: str = "Tariffs", when: str = "") -> Sheet:
    rows: list[list[Figure]] = [[tariff.name, *rates.final] for tariff, rates in result.rates.items()]
    return Sheet(name, " ".join(filter(None, [MODELLED, when, UNITS])), ["Tariff", *LABELS], rows)


def reconciliation(*results: Result) -> Sheet:
    """Of one run, or of those before and after some moves."""
    found = list(map(reconcile, results))
    lines = {
        "Target, which leaves out pass-through costs": "target",
        "Raised before rounding and pass-through": "raised",
        "Difference": "difference",
        "Of which, surplus that the floors keep": "unreturned",
        "Pass-through costs in the inputs": "pass_through_costs",
        "Raised by the pass-through adders": "pass_through_raised",
        "Gained or lost by rounding": "rounding",
        "Raised by the rounded tariffs": "billed",
    }
    rows: list[list[Figure]] = [
        [label, *(rounded(getattr(each, name), 2) for each in found)] for label, name in lines.items()
    ]
    headings = ["Pounds"] if len(found) == 1 else ["Before", "After"]
    return Sheet("Reconciliation", "A year's modelled revenue, in pounds (paras 89-91).", ["Revenue", *headings], rows)


def explanation(result: Result, tariff: Tariff) -> Sheet:
    """The lines that are not totals add up to the unrounded rate."""
    rates = result.rates[tariff]
    share = next((each for each in result.matching.shares if tariff.all_the_way in each.band.tariffs), None)
    lines = [
        *((2, source, parts) for source, parts in result.contributions[tariff.user].items()),
        (2, "Total before matching (paras 67-88)", rates.before_matching),
        (3, "Residual (paras 92-94A)", share.adder if share else Parts()),
        (4, "LDNO discount (paras 98-99)", total([rates.discounted, rates.matched.times(-1)])),
        (5, "Pass-through (paras 100-103)", total([rates.unrounded, rates.discounted.times(-1)])),
        (5, "Total before rounding", rates.unrounded),
    ]
    rows: list[list[Figure]] = [[step, source, *applicable(tariff.user.has, parts)] for step, source, parts in lines]
    rows.append([None, "Rate (para 14)", *rates.final])
    about = [f"{tariff.name}. {MODELLED}", UNITS]
    if tariff.user is UNMETERED:
        about.append("Red and amber stand for black and yellow.")
    if share:
        sites = "" if tariff.user is UNMETERED else f" and {share.band.volumes.fixed:,.1f} sites"
        about.append(
            f"Its band, {share.band.name}, has {share.band.mwh:,.0f} MWh{sites}, "
            f"and takes {share.pounds:,.0f} pounds of the residual."
        )
    return Sheet("Explanation", "\n".join(about), ["Step", "From", *LABELS], rows)


def applicable(has: Parts, parts: Parts) -> list[Figure]:
    return [float(figure) if applies else None for figure, applies in zip(parts, has, strict=True)]
