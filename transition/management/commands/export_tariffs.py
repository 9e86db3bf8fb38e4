from collections.abc import Sequence

from customers.files.export import Row
from transition.charges.reports.tariff_rows import HEADINGS, tariff_rows
from transition.management.exporting import ExportCommand
from transition.models import Case
from transition.workflow.sweep import refresh_figures, refresh_timelines


class Command(ExportCommand):
    help = "Writes out every point's timeline of tariff, MIC, band and supplier, past and scheduled."
    headings, what = HEADINGS, "every timeline"

    def rows(self) -> Sequence[Row]:
        refresh_timelines(Case.objects.all())
        refresh_figures(Case.objects.all())
        return list(tariff_rows(Case.objects.select_related("point").order_by("pk").iterator()))
