from django.urls import include, path

from transition.staff.charging import billing, national, reconciling, reports, setting_charges, tariff_effect, tariffs

_SETTING_CHARGES = [
    path("pricing/", reports.pricing, name="pricing_report"),
    path("tariff-effect/", tariff_effect.page, name="tariff_effect"),
    path("tariff-effect/inputs/", tariff_effect.upload, name="model_inputs"),
    path("residual/", reports.residual, name="residual_report"),
    path("residual/forecasts/new/", reports.new_forecast, name="new_forecast"),
    path("residual/forecasts/<int:pk>/", reports.forecast, name="forecast"),
]

urlpatterns = [
    path("tariffs/", tariffs.schedules, name="tariffs"),
    path("tariffs/<int:pk>/", tariffs.schedule, name="schedule"),
    path("tariffs/<int:pk>/ids/", tariffs.choose_ids, name="tariff_ids"),
    path("tariffs/<int:pk>/remove/", tariffs.remove, name="remove_schedule"),
    path("tariffs/national/remove/", national.remove, name="remove_national"),
    path("tariffs/<int:pk>/ids/new/", tariffs.add_id, name="add_tariff_id"),
    path("tariffs/limits/", national.add_limits, name="add_limits"),
    path("tariffs/residual/", national.add_residual_rates, name="add_residual_rates"),
    path("billing/", billing.batches, name="billing"),
    path("billing/new/", billing.new_batch, name="new_batch"),
    path("billing/<int:pk>/", billing.batch, name="batch"),
    path("billing/<int:pk>/applied/", billing.mark_applied, name="batch_applied"),
    path("billing/<int:pk>/rows/<int:line>/reject/", reconciling.reject_row, name="reject_row"),
    path("billing/reconciliations/<int:pk>/", reconciling.reconciliation, name="reconciliation"),
    # The addresses that these pages had in release 0.3.0 still work. Of two with one name, links take the later.
    path("reports/", include(_SETTING_CHARGES)),
    path("setting-charges/", setting_charges.index, name="setting_charges"),
    path("setting-charges/", include(_SETTING_CHARGES)),
]
