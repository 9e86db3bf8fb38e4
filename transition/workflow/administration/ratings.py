"""Recording what a connection can carry."""

from decimal import Decimal

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.common.words import number
from customers.terms import Voltage
from transition.rules.supply_rating import rating_of
from transition.workflow.effects.changes import change
from transition.workflow.intake import sent_cells
from transition.workflow.locking import open_case


@change("Record the supply's rating")
def record_rating(mpan: str, actor: Actor, rating_kva: Decimal | None, cut_out_amps: int | None) -> None:
    """It is the connection's, so each point on the site takes it."""
    with open_case(mpan, actor) as (site_cases, case):
        if cut_out_amps and case.point.voltage not in (Voltage.LV, Voltage.LV_SUB):
            raise Refusal("A cut-out gives a rating only at low voltage. Give the rating in kVA.")
        for each in site_cases.cases:
            if (each.point.supply_rating_kva, each.point.cut_out_amps) != (rating_kva, cut_out_amps):
                for name in sent_cells.RATING_CELLS:
                    sent_cells.assume_given(each.point, sent_cells.REGISTER, name)
                each.point.supply_rating_kva, each.point.cut_out_amps = rating_kva, cut_out_amps
                rating = rating_of([each.point])
                text = f"The supply's rating is {f'{number(rating)} kVA' if rating else 'not known'}."
                site_cases.record(each, "rating", text)
                site_cases.site_has_changed()
