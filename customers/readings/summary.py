"""Each point's peak, straight from files."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from customers.files.problems import Findings
from customers.files.source import Source
from customers.readings.kva import Demand
from customers.readings.options import Options
from customers.readings.reader import read_readings
from customers.readings.series import Series


@dataclass(frozen=True)
class PointSummary:
    mpan: str
    half_hours: int
    kwh: Decimal
    peak_kva: Decimal | None
    peak_at: datetime | None

    @classmethod
    def of(cls, mpan: str, series: Series) -> "PointSummary":
        peak = Demand([series]).peak()
        kwh = Decimal(series.wh).scaleb(-3)
        return cls(mpan, series.half_hours, kwh, peak.kva.shown if peak else None, peak.at if peak else None)


def summarise(sources: Iterable[Source], options: Options, findings: Findings) -> list[PointSummary]:
    """Later files revise earlier ones, as they would on import."""
    points: dict[str, Series] = {}
    for source in sources:
        for mpan, series in read_readings(source, options, findings):
            points[mpan] = points[mpan].revised_by(series) if mpan in points else series
    return [PointSummary.of(mpan, points[mpan]) for mpan in sorted(points)]
