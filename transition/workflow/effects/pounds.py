"""A year of the distributor's charges for the terms that a case is heading for."""

from datetime import date
from decimal import Decimal

from transition.charges.pricing.flat_rates import FlatRates
from transition.charges.pricing.year import DAYS
from transition.rules.states import SETTLING, UNASSESSED
from transition.workflow.effects.positions import Position


def heading_for(position: Position | None) -> tuple[str, Decimal | None]:
    """The tariff and MIC that its recommendation or decision leads to, or else those at the end of its timeline."""
    if position is None:
        return "", None
    case = position.case
    if case.state in (*UNASSESSED, *SETTLING) and case.proposed_tariff:
        return case.proposed_tariff, case.mic_kva
    return position.steps[-1].terms[:2] if position.steps else ("", None)


class Pricer:
    def __init__(self, today: date) -> None:
        self._today, self._rates = today, FlatRates()
        #: The sites whose capacity has been counted, as their points share one MIC.
        self._counted: set[int] = set()

    def difference(self, before: Position | None, after: Position) -> int | None:
        """In whole pounds. None where a tariff has no rates. A point that enters or leaves Part 4 has none either."""
        old, new, case = heading_for(before), heading_for(after), after.case
        if old == new:
            return 0
        pays_capacity = case.point__site not in self._counted
        self._counted.add(case.point__site)
        kwh, place = (
            case.annual_kwh or (before.case.annual_kwh if before else 0),
            (case.distributor, case.point__gsp_group, self._today),
        )
        was, now = (
            self._rates.pence_a_day(*place, tariff, mic_kva if pays_capacity else None, kwh)
            for tariff, mic_kva in (old, new)
        )
        return None if was is None or now is None else round((now - was) * DAYS / 100)
