"""The manager's monthly summary, as a page and as a workbook."""

from datetime import date

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from customers.files.export import CONTENT_TYPES
from transition.charges.setting.sheets import Sheet, as_workbook
from transition.reports.monthly import MonthlySummary
from transition.staff.access import StaffRequest, policy_or_404, staff
from transition.staff.charging.scope import chosen_distributor, distributors
from transition.web import downloads

_MONTHS_OFFERED = 60


class MonthForm(forms.Form):
    month = forms.TypedChoiceField(
        coerce=lambda text: date.fromisoformat(f"{text}-01"),
        error_messages={"invalid_choice": "Choose a month from the last five years."},
    )

    def __init__(self, asked: str | None, today: date) -> None:
        super().__init__({"month": asked or f"{today:%Y-%m}"})
        latest = today.year * 12 + today.month - 1
        months = [date(n // 12, n % 12 + 1, 1) for n in range(latest, latest - _MONTHS_OFFERED, -1)]
        field = self.fields["month"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [(f"{month:%Y-%m}", f"{month:%B %Y}") for month in months]


@staff()
def summary(request: StaffRequest) -> HttpResponse:
    distributor, today = chosen_distributor(request, request.GET.get("distributor")), request.actor.today
    form = MonthForm(request.GET.get("month"), today)
    context = {"form": form, "distributor": distributor, "distributors": distributors(request)}
    if not form.is_valid():
        return render(request, "staff/monthly.html", context)
    month = form.cleaned_data["month"]
    sheets = MonthlySummary(policy_or_404(request, distributor.pk), month, today).sheets()
    if request.GET.get("format") == "xlsx":
        name = f"summary-{distributor.pk}-{month:%Y-%m}.xlsx"
        return downloads.download(as_workbook(sheets), name, CONTENT_TYPES["xlsx"])
    return render(request, "staff/monthly.html", {**context, "month": month, "tables": list(map(_table, sheets))})


def _table(sheet: Sheet) -> dict[str, object]:
    """Each heading and cell comes with whether its column holds figures, which line up at the right."""
    figures = [not any(isinstance(row[n], str) for row in sheet.rows) for n in range(len(sheet.headings))]
    headings, *rows = (list(zip(row, figures, strict=True)) for row in (sheet.headings, *sheet.rows))
    return {"name": sheet.name, "about": sheet.about, "headings": headings, "rows": rows}
