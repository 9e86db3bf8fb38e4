"""The sentences in a letter about how a site has used its MIC in its first year."""

from customers.common.words import UK, count, day, number
from transition.charges.pricing.first_year_costs import FirstYear
from transition.charges.pricing.wording import going_over, pounds


def words(year: FirstYear) -> dict[str, str]:
    peak_on = day(year.peak.at.astimezone(UK))
    usage = [
        f"Since {day(year.since)}, your highest demand has been {year.peak.kva.shown} kVA, on {peak_on}.",
        f"A capacity of {number(year.enough_kva)} kVA would cover that, with headroom (spare room).",
    ]
    if year.months_over:
        usage.append(f"You have gone over your present capacity in {count(year.months_over, 'month')}.")
    return {
        "mic": number(year.mic_kva),
        "usage": " ".join(usage),
        "usage_cost": _cost(year),
        "going_over": going_over(year.rates) if year.rates else "",
        "reduce_from": day(year.reducible_from),
    }


def _cost(year: FirstYear) -> str:
    basis = f"before VAT{', at rates invented for a demonstration' * year.invented}"
    if year.months_over and year.exceeded_pounds is not None:
        return f"We estimate that going over has added about {pounds(year.exceeded_pounds)} to our charges, {basis}."
    if year.spare_pounds:
        return f"With that capacity, our charges would be about {pounds(year.spare_pounds)} a year lower, {basis}."
    return ""
