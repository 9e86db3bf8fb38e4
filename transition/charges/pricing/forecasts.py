"""Saving a forecast of the transmission residual."""

from customers.actors import Actor
from customers.models import Role
from transition.charges.pricing.site_days import site_days
from transition.models.charging import SavedForecast


def save_forecast(distributor_id: str, year: int, actor: Actor) -> SavedForecast:
    actor.require(Role.OFFICER, distributor_id)
    lines = [
        {**line._asdict(), "month": line.month.isoformat(), "pounds": None if line.pounds is None else str(line.pounds)}
        for line in site_days(distributor_id, year, actor.today)
    ]
    return SavedForecast.objects.create(
        distributor_id=distributor_id, year=year, at=actor.now, by=actor.label, lines=lines
    )
