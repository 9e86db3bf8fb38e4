"""The reports for pricing teams and for the transmission residual."""

from collections.abc import Sequence
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from customers.models import Role
from transition.charges.pricing.forecasts import save_forecast
from transition.charges.pricing.profiles import SAMPLE
from transition.charges.pricing.site_days import site_days
from transition.charges.pricing.wording import pounds
from transition.charges.reports import pricing as pricing_report
from transition.charges.reports import residual as residual_report
from transition.models.charging import SavedForecast
from transition.reports.bars import by_month, monthly_bars
from transition.rules.charges import charging_year, year_name
from transition.staff.access import StaffRequest, staff
from transition.staff.charging.scope import chosen_distributor, distributors, require
from transition.web import downloads, saving

Rows = Sequence[dict[str, Any]]
#: P432 migrations began in this charging year.
_FIRST_YEAR = 2024
_SITE_SPECIFIC_CHARGES = ("exceeded_capacity_after_gbp", "reactive_after_gbp")


@staff()
def pricing(request: StaffRequest) -> HttpResponse:
    distributor = chosen_distributor(request, request.GET.get("distributor"))
    rows = pricing_report.pricing_rows(distributor.pk, request.actor.today)
    if file_format := request.GET.get("format"):
        return downloads.table(pricing_report.HEADINGS, rows, f"expected-moves-{distributor.pk}", file_format)
    context = {
        **_table(request, rows, "sites", "kva", "kwh_a_year", "revenue_change_gbp", *_SITE_SPECIFIC_CHARGES),
        "distributor": distributor,
        "distributors": distributors(request),
        "unpriced": sum(row["mpans"] for row in rows if row["revenue_change_gbp"] is None),
        "sample": SAMPLE,
        "bars": monthly_bars("Sites that move, by month", {"Sites": by_month(rows, "sites")}),
    }
    return render(request, "staff/charging/pricing_report.html", context)


@staff()
def residual(request: StaffRequest) -> HttpResponse:
    distributor = chosen_distributor(request, request.GET.get("distributor"))
    year, today = _year(request, request.GET.get("year")), request.actor.today
    rows = residual_report.residual_rows(site_days(distributor.pk, year, today), today)
    if file_format := request.GET.get("format"):
        return downloads.table(residual_report.HEADINGS, rows, f"residual-{distributor.pk}-{year}", file_format)
    context = {
        **_table(request, rows, "site_days", "charge_gbp"),
        "distributor": distributor,
        "distributors": distributors(request),
        "year": year,
        "bars": monthly_bars("The charge, by month", {"Charge": by_month(rows, "charge_gbp")}, pounds),
        "year_name": year_name(year),
        "years": [(each, year_name(each)) for each in _years(request)],
        "is_forecast": any(row["rate"] == "forecast" for row in rows),
        "unpriced": sum(row["site_days"] for row in rows if row["charge_gbp"] is None),
        "forecasts": SavedForecast.objects.filter(distributor=distributor, year=year).defer("lines"),
        "can_save": request.actor.holds(Role.OFFICER, distributor.pk),
    }
    return render(request, "staff/charging/residual_report.html", context)


@staff(Role.OFFICER)
@require_POST
def new_forecast(request: StaffRequest) -> HttpResponse:
    distributor = chosen_distributor(request, request.POST.get("distributor"))
    require(request, Role.OFFICER, distributor.pk)
    saved = save_forecast(distributor.pk, _year(request, request.POST.get("year")), request.actor)
    saving.report(request, "The forecast is saved. Each month is set against it once the month has ended.")
    return redirect(saved)


@staff()
def forecast(request: StaffRequest, pk: int) -> HttpResponse:
    saved = get_object_or_404(SavedForecast, pk=pk, distributor__in=request.distributors)
    rows = residual_report.comparison_rows(saved, request.actor.today)
    if file_format := request.GET.get("format"):
        return downloads.table(residual_report.COMPARISON_HEADINGS, rows, f"residual-forecast-{pk}", file_format)
    context = {
        **_table(request, rows, "forecast_gbp", "difference_site_days", "difference_gbp"),
        "saved": saved,
        "bars": monthly_bars(
            "Site-days, by month",
            {"Forecast": by_month(rows, "forecast_site_days"), "Actual": by_month(rows, "actual_site_days")},
        ),
        "is_forecast": any("forecast" in (row["forecast_rate"], row["actual_rate"]) for row in rows),
    }
    return render(request, "staff/charging/forecast.html", context)


def _table(request: StaffRequest, rows: Rows, *totalled: str) -> dict[str, Any]:
    known = {name: [row[name] for row in rows if row[name] is not None] for name in totalled}
    totals = {name: sum(figures) if figures else None for name, figures in known.items()}
    return {"page": Paginator(rows, 100).get_page(request.GET.get("page")), "totals": totals}


def _years(request: StaffRequest) -> range:
    return range(_FIRST_YEAR, charging_year(request.actor.today) + 4)


def _year(request: StaffRequest, asked: str | None) -> int:
    if not asked:
        return charging_year(request.actor.today)
    if asked not in map(str, _years(request)):
        raise Http404
    return int(asked)
