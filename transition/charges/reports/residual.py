"""The transmission residual for a charging year, and a saved forecast against what happened (CUSC 14.17.25)."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from transition.charges.pricing.site_days import BAND_ORDER, Line, site_days
from transition.models.charging import SavedForecast
from transition.rules.tariff_names import band_label

HEADINGS = ("month", "band", "supplier", "sites", "site_days", "charge_gbp", "rate", "basis")
COMPARISON_HEADINGS = (
    "month",
    "band",
    "supplier",
    "forecast_site_days",
    "actual_site_days",
    "difference_site_days",
    "forecast_gbp",
    "forecast_rate",
    "actual_gbp",
    "actual_rate",
    "difference_gbp",
)


def residual_rows(lines: Iterable[Line], today: date) -> list[dict[str, Any]]:
    """A month is actual once it has ended."""
    return [
        {
            **_place(line),
            "sites": line.sites,
            "site_days": line.site_days,
            "charge_gbp": line.pounds,
            "rate": _status(line),
            "basis": "actual" if _has_ended(line.month, today) else "expected",
        }
        for line in lines
    ]


def comparison_rows(saved: SavedForecast, today: date) -> list[dict[str, Any]]:
    """A month that has not ended has no actual figures."""
    forecast = {line[:3]: line for line in map(_saved_line, saved.lines)}
    lines = site_days(saved.distributor_id, saved.year, today)
    actual = {line[:3]: line for line in lines if _has_ended(line.month, today)}
    rows = []
    for place in sorted({*forecast, *actual}, key=lambda place: (place[0], BAND_ORDER[place[1]], place[2])):
        nothing = Line(*place, 0, 0, Decimal(0), rate_is_forecast=False)
        then = forecast.get(place, nothing)
        now = actual.get(place, nothing) if _has_ended(then.month, today) else None
        gap = now.pounds - then.pounds if now and now.pounds is not None and then.pounds is not None else None
        rows.append(
            {
                **_place(then),
                "forecast_site_days": then.site_days,
                "actual_site_days": now.site_days if now else None,
                "difference_site_days": now.site_days - then.site_days if now else None,
                "forecast_gbp": then.pounds,
                "forecast_rate": _status(then),
                "actual_gbp": now.pounds if now else None,
                "actual_rate": _status(now) if now else None,
                "difference_gbp": gap,
            }
        )
    return rows


def _saved_line(held: dict[str, Any]) -> Line:
    pounds = None if held["pounds"] is None else Decimal(held["pounds"])
    return Line(**{**held, "month": date.fromisoformat(held["month"]), "pounds": pounds})


def _place(line: Line) -> dict[str, Any]:
    return {"month": line.month, "band": band_label(line.band), "supplier": line.supplier or None}


def _status(line: Line) -> str | None:
    if line.pounds is None or not line.site_days:
        return None
    return "forecast" if line.rate_is_forecast else "final"


def _has_ended(month: date, today: date) -> bool:
    return month < today.replace(day=1)
