"""An estimate as a customer is told it."""

from decimal import ROUND_HALF_UP, Decimal

from customers.common.words import count, number, series
from transition.charges.pricing.figures import Estimate
from transition.rules.charges import Components

_KVA_OVER, _MONTH = 10, 30


def in_plain_words(estimate: Estimate | None) -> str:
    """One paragraph. A forecast rate is never quoted."""
    if estimate is None:
        return "No estimate of the charges for this site is available."
    sentences = [
        "These rates are invented for a demonstration." if estimate.schedule.invented else "",
        _distribution(estimate),
        _transmission(estimate),
        _basis(estimate),
        "The figures exclude VAT. They are charges to your supplier, which your contract may or may not pass on.",
    ]
    return " ".join(filter(None, sentences))


def going_over(rates: Components) -> str:
    """What a month over the MIC costs. It speaks of a higher rate only where there is one."""
    cost, within = (pounds(rate * _KVA_OVER * _MONTH / 100) for rate in (rates.exceeded_capacity, rates.capacity))
    sentence = f"Going {_KVA_OVER} kVA over your capacity would add about {cost} to our charges for that month."
    if rates.exceeded_capacity == rates.capacity:
        return f"{sentence} That is the same rate as for the capacity itself, with no penalty."
    return f"{sentence} The same {_KVA_OVER} kVA costs about {within} a month as part of your capacity."


def _distribution(estimate: Estimate) -> str:
    now, after = whole(estimate.now.distribution.total), whole(estimate.after.distribution.total)
    opening = f"We estimate the distribution charges for this site at about {pounds(now)} a year"
    if not estimate.changes:
        return f"{opening} on its present tariff."
    mic_kva = estimate.after.mic_kva
    footing = f"with a capacity of {number(mic_kva)} kVA" if mic_kva else "after the change"
    gap = f"{pounds(abs(after - now))} {'more' if after > now else 'less'}" if after != now else "about the same"
    return f"{opening} now, and about {pounds(after)} a year {footing}. That is {gap}."


def _transmission(estimate: Estimate) -> str:
    now, after = estimate.now, estimate.after
    if now.residual is None or after.residual is None or now.residual_is_forecast or after.residual_is_forecast:
        return (
            "A separate transmission charge also depends on the site's band. We do not hold its final rates for "
            f"{estimate.year_name}, so it is not in these figures."
        )
    if not (now.residual or after.residual):
        return ""
    opening = f"A separate transmission charge for the site's band is about {pounds(now.residual)} a year"
    if now.residual == after.residual:
        return f"{opening}."
    return f"{opening} now, and would be about {pounds(after.residual)}."


def _basis(estimate: Estimate) -> str:
    readings = "a year of the site's meter readings"
    if estimate.scaled_up:
        readings = f"{count(estimate.days_read, 'day')} of the site's meter readings, scaled up to a year"
    unread = f" We have no readings for {series(estimate.unread)}, so that use is left out." if estimate.unread else ""
    return f"The estimate uses our {estimate.schedule.year_name} rates and {readings}.{unread}"


def whole(amount: Decimal) -> Decimal:
    return amount.quantize(Decimal(1), ROUND_HALF_UP)


def pounds(amount: Decimal) -> str:
    return f"{'-' * (amount < 0)}£{whole(abs(amount)):,}"
