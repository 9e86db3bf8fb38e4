"""Step 5: allocate pass-through costs (paras 100-103). They are added to fixed charges, with no discount."""

from collections.abc import Collection

from transition.charges.cdcm.inputs import Inputs, over
from transition.charges.cdcm.structure import DOMESTIC, HV, LV, LV_SUB, NON_DOMESTIC, TARIFFS, USERS, User

_METERED_DEMAND = (DOMESTIC, NON_DOMESTIC, LV, LV_SUB, HV)


def adders(inputs: Inputs) -> dict[User, float]:
    """Pence for each MPAN each day."""
    # Paras 101-102. The draft lacks the excess, which 2022/23's schedules add in the same way (reading).
    last_resort = _adder(inputs, "Supplier of Last Resort", [DOMESTIC], "Domestic")
    last_resort += inputs.get("pass_through_adders", "Excess Supplier of Last Resort", "p/MPAN/day")
    # Para 103.
    bad_debt = _adder(inputs, "Eligible Bad Debt", _METERED_DEMAND, "All metered demand")
    return {user: last_resort * (user is DOMESTIC) + bad_debt * (user in _METERED_DEMAND) for user in USERS}


def _adder(inputs: Inputs, cost: str, payers: Collection[User], edcm_row: str) -> float:
    """As given. Or else, if the EDCM's customers are given (paras 53A-53B), the cost over all who pay it."""
    given, edcm = ("pass_through_adders", cost, "p/MPAN/day"), ("edcm_customers", edcm_row, "MPANs")
    if given in inputs.cells or edcm not in inputs.cells:
        return inputs.get(*given)
    customers = inputs.get(*edcm) + sum(inputs.volumes(tariff).fixed for tariff in TARIFFS if tariff.user in payers)
    pence_a_day = 100 * inputs.get("revenue", f"{cost} pass-through") / inputs.days
    return over(pence_a_day, customers, f"In volumes, no MPAN pays for {cost}")
