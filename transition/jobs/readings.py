"""An uploaded file of readings: a rehearsal shows each point's dates and peak, so that a misread is seen first."""

from collections import Counter
from dataclasses import fields, replace
from typing import Any

from customers.common.words import day, moment, number
from customers.files.problems import SHOWN, Findings
from customers.files.source import Source
from customers.imports import Import
from customers.readings.options import Options
from customers.readings.summary import PointSummary
from transition.workflow.intake.readings import import_readings, preview_readings


def take(source: Source, given: dict[str, Any], run: Import) -> dict[str, Any]:
    given = {name: value for name, value in given.items() if value or value is False}
    options = Options(**{field.name: given[field.name] for field in fields(Options) if field.name in given})
    if not run.dry_run:
        import_readings([source], options, run)
        return {}
    points = sorted(preview_readings([source], options, run), key=lambda point: -(point.peak_kva or 0))
    if points:
        # The import itself gives the effect on the cases. What it finds in the file has been found above.
        import_readings(
            [source], options, replace(run, findings=Findings(progress=run.findings.progress), counts=Counter())
        )
    return {"points": [_cells(point) for point in points[:SHOWN]], "point_count": len(points)}


def _cells(point: PointSummary) -> list[str]:
    return [
        point.mpan,
        day(point.first_day),
        day(point.last_day),
        number(point.half_hours),
        number(point.kwh),
        "" if point.peak_kva is None else str(point.peak_kva),
        moment(point.peak_at) if point.peak_at else "",
    ]
