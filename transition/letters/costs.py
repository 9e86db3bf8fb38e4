"""What a letter shows of a MIC's effect: its cost, a lower band within reach, a chart and a table."""

from collections.abc import Sequence
from decimal import Decimal

from customers.common.words import number
from notifications.documents import Block
from transition.charges.pricing.figures import Cost, Estimate
from transition.charges.pricing.quotes import MonthPeak, Quote
from transition.charges.pricing.wording import going_over, pounds, whole
from transition.rules.charges import Components


def headline(estimate: Estimate | None) -> str:
    if estimate is None:
        return "We cannot estimate the cost from what we hold. Your supplier can tell you more."
    now, after = estimate.now, estimate.after
    ours, transmission = yearly_change(estimate)
    whose, gap = ("the network charges", ours + transmission) if transmission else ("our charges", ours)
    opening = estimated(f"{whose} for your site", gap, estimate.schedule.invented)
    if transmission:
        parts = f"{more_or_less(ours)} in our charges, and {more_or_less(transmission)} in a transmission charge"
        return f"{opening} That is {parts}."
    if transmission is not None or now.rates.keys() == after.rates.keys():
        return opening
    way = "may change"
    if now.residual is not None and after.residual is not None:
        if after.residual == now.residual:
            return opening
        way = f"is likely to {'rise' if after.residual > now.residual else 'fall'}"
    return f"{opening} A separate transmission charge also depends on your band, and {way}."


def estimated(charges: str, gap: Decimal, at_invented_rates: bool) -> str:
    change = f"about {pounds(abs(gap))} a year {'more' if gap > 0 else 'less'} than" if gap else "about the same as"
    invented = ", at rates invented for a demonstration" if at_invented_rates else ""
    return f"We estimate that {charges} would be {change} now, before VAT{invented}."


def yearly_change(estimate: Estimate) -> tuple[Decimal, Decimal | None]:
    """In our charges, and in the transmission charge, in whole pounds."""
    now, after = estimate.now, estimate.after
    return whole(after.distribution.total) - whole(now.distribution.total), _transmission_gap(now, after)


def _transmission_gap(now: Cost, after: Cost) -> Decimal | None:
    """None unless both rates are final, as a forecast is never quoted."""
    if now.residual is None or after.residual is None or now.residual_is_forecast or after.residual_is_forecast:
        return None
    return whole(after.residual) - whole(now.residual)


def more_or_less(gap: Decimal) -> str:
    return f"{pounds(abs(gap))} {'more' if gap > 0 else 'less'}" if gap else "no change"


def month_over(estimate: Estimate | None) -> str:
    return going_over(next(iter(estimate.after.rates.values()))) if estimate and estimate.after.mic_kva else ""


def band_edge(own: Quote | None, lower: Quote | None) -> str:
    """A forecast rate is never quoted."""
    if not (own and lower):
        return ""
    top = number(lower.mic_kva)
    sentences = [
        f"Only the headroom (spare room) in {number(own.mic_kva)} kVA puts your site in charging band {own.band}.",
        f"You can ask for {top} kVA, which still covers your highest demand and is in band {lower.band}.",
    ]
    if own.estimate and lower.estimate:
        higher, less = own.estimate.after, lower.estimate.after
        if (saving := whole(higher.distribution.total - less.distribution.total)) > 0:
            sentences.append(f"Our charges would then be about {pounds(saving)} a year lower.")
        if higher.residual and less.residual is not None and higher.residual > less.residual:
            is_forecast = higher.residual_is_forecast or less.residual_is_forecast
            gap = f"would be about {pounds(higher.residual - less.residual)} a year lower"
            if saving > 0:
                gap += f", making {pounds(saving + whole(higher.residual - less.residual))} in all"
            sentences.append(f"A separate transmission charge {'is likely to be lower too' if is_forecast else gap}.")
    return " ".join([*sentences, f"You would pay for any demand over {top} kVA."])


def peaks_chart(peaks: Sequence[MonthPeak], mic_kva: Decimal | None) -> list[Block]:
    if not (peaks and mic_kva):
        return []
    rows = [(f"{month:%b %Y}", "" if kva is None else str(kva)) for month, kva in peaks]
    title = f"Your highest demand each month in kVA, against a capacity of {number(mic_kva)}"
    return [{"kind": "chart", "text": title, "rows": rows, "line": f"{mic_kva.normalize():f}"}]


def charges_table(now: Components, after: Components) -> list[Block]:
    lines = {
        "Units used": (now.red + now.amber + now.green, after.red + after.amber + after.green),
        "Fixed charge": (now.fixed, after.fixed),
        "Capacity": (now.capacity, after.capacity),
        "Going over the capacity": (now.exceeded_capacity, after.exceeded_capacity),
        "Reactive power": (now.reactive, after.reactive),
        "Total": (now.total, after.total),
    }
    cells = [[name, *map(pounds, both)] for name, both in lines.items() if any(map(whole, both)) or name == "Total"]
    return [{"kind": "table", "cells": [["A year's charges, rounded", "Now", "After"], *cells]}]
