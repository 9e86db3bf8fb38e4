"""What the caseload's moves do to modelled tariffs, laid out for a page."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from transition.charges.cdcm.parts import rounded, total
from transition.charges.cdcm.reconciliation import reconcile
from transition.charges.cdcm.scenario import Bill, Comparison, compare
from transition.charges.cdcm.structure import ALL_THE_WAY, TARIFFS, Tariff
from transition.charges.pricing.caseload import Caseload
from transition.charges.setting.effects import before_and_after

_HEADROOMS = (0, 5, 10, 15, 20, 30)
#: The chart's width. Positions are text, so that no locale can put a comma in them.
_WIDTH = 1000


class _Payer(NamedTuple):
    name: str
    mpans: int | None
    pounds: Decimal
    for_each: Decimal | None
    percent: Decimal
    bar_start: str
    bar_width: str


def effect(caseload: Caseload, now: Comparison) -> dict[str, Any]:
    setting = caseload.policy.headroom
    runs = {
        headroom: now if headroom == setting else compare(now.before, caseload.scenario(headroom))
        for headroom in sorted({setting, *map(Decimal, _HEADROOMS)})
    }
    customers = _customers(now)
    changes = [bill.change for bill in now.staying.values()]
    return {
        "sites": caseload.sites,
        "kva": _kva(now),
        "movers_pay": rounded(now.moving.change, 0),
        "paying_more": rounded(sum(change for change in changes if change > 0), 0),
        "paying_less": rounded(sum(change for change in changes if change < 0), 0),
        **_chart(customers),
        "headrooms": [
            {"percent": headroom, "is_set": headroom == setting, "kva": _kva(run), "pay": rounded(run.moving.change, 0)}
            for headroom, run in runs.items()
        ],
        "by_headroom": [
            (tariff.name, [rounded(run.staying[tariff].change_for_each or 0, 2) for run in runs.values()])
            for tariff, bill in customers.items()
            if tariff.band and bill.mpans
        ],
        "all_the_way": list(_rates(now, ALL_THE_WAY)),
        "ldno": list(_rates(now, TARIFFS[len(ALL_THE_WAY) :])),
        "revenue": reconcile(now.after),
    }


def _kva(run: Comparison) -> int:
    return round(total(run.scenario.changes.values()).capacity)


def _customers(run: Comparison) -> dict[Tariff, Bill]:
    return {tariff: bill for tariff in ALL_THE_WAY if abs((bill := run.staying[tariff]).before) >= 1}


def _chart(customers: dict[Tariff, Bill]) -> dict[str, Any]:
    """Bars go left or right of one axis, by the change in each tariff's bill. The greatest rise is first."""
    percents = {tariff: bill.percent or 0.0 for tariff, bill in customers.items()}
    least, most = min([0.0, *percents.values()]), max([0.0, *percents.values()])
    scale = _WIDTH / (most - least or 1)
    payers = []
    for tariff, percent in sorted(percents.items(), key=lambda each: -each[1]):
        bill = customers[tariff]
        for_each = None if bill.change_for_each is None else rounded(bill.change_for_each, 2)
        bar = (f"{(min(percent, 0) - least) * scale:.1f}", f"{abs(percent) * scale:.1f}")
        mpans = round(bill.mpans) or None
        payers.append(_Payer(tariff.name, mpans, rounded(bill.change, 0), for_each, rounded(percent, 2), *bar))
    return {"payers": payers, "axis": f"{-least * scale:.1f}"}


def _rates(run: Comparison, tariffs: tuple[Tariff, ...]) -> Iterator[tuple[str, list[tuple[Decimal, Decimal] | None]]]:
    return ((tariff.name, before_and_after(run, tariff)) for tariff in tariffs)
