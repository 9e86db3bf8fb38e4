"""The revenue that a run's tariffs raise, against its target."""

from collections.abc import Callable
from dataclasses import dataclass

from transition.charges.cdcm.model import Rates, Result
from transition.charges.cdcm.parts import Parts, pounds


@dataclass(frozen=True)
class Reconciliation:
    """Pounds a year."""

    target: float
    #: Before rounding, and without the pass-through adders.
    raised: float
    #: Surplus that the floors keep (para 94).
    unreturned: float
    pass_through_costs: float
    pass_through_raised: float
    #: At the rounded rates, with the adders.
    billed: float

    @property
    def difference(self) -> float:
        return self.raised - self.target

    @property
    def rounding(self) -> float:
        return self.billed - self.raised - self.pass_through_raised


def reconcile(result: Result) -> Reconciliation:
    """Each tariff is priced on its own forecast, not on the combined volumes that set it, so this checks the model."""
    inputs = result.inputs
    forecasts = [(inputs.volumes(tariff), rates) for tariff, rates in result.rates.items()]

    def revenue(at: Callable[[Rates], Parts]) -> float:
        return sum(pounds(volumes, at(rates), inputs.days) for volumes, rates in forecasts)

    raised = revenue(lambda rates: rates.discounted)
    return Reconciliation(
        result.matching.target,
        raised,
        sum(share.unreturned for share in result.matching.shares),
        sum(inputs.get("revenue", f"{cost} pass-through") for cost in ("Supplier of Last Resort", "Eligible Bad Debt")),
        revenue(lambda rates: rates.unrounded) - raised,
        revenue(lambda rates: Parts(*(float(rate or 0) for rate in rates.final))),
    )
