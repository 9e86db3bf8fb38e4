"""Published rates and limits, and the hand-off to billing."""

from transition.models.charging.billing import Batch, BatchRow, Restore
from transition.models.charging.forecasts import SavedForecast
from transition.models.charging.model_inputs import ModelInputs
from transition.models.charging.national import AddedLimits, AddedResidualRate
from transition.models.charging.reconciling import BillingPosition, Reconciliation, Rejection
from transition.models.charging.schedules import ChosenTariffId, MarketTariffId, Schedule, TariffRate

__all__ = [
    "AddedLimits",
    "AddedResidualRate",
    "Batch",
    "BatchRow",
    "BillingPosition",
    "ChosenTariffId",
    "MarketTariffId",
    "ModelInputs",
    "Reconciliation",
    "Rejection",
    "Restore",
    "SavedForecast",
    "Schedule",
    "TariffRate",
]
