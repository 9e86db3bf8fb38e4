"""Bar charts as SVG geometry.

Chart libraries write inline styles, which the content security policy forbids, and none of them marks
gaps and estimates. So the shapes are worked out here and drawn by `parts/chart.svg`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from math import ceil, floor, log10
from typing import NamedTuple

from customers.common.words import UK, day, number
from transition.reports.profile import HalfHour
from transition.rules.outcome import LIMIT_KVA

WIDTH, LEFT, TOP, BOTTOM = 720, 44, 12, 212


class Mark(NamedTuple):
    """Positions are text, so that no locale can put a comma in them."""

    at: str
    label: str
    kind: str = ""


@dataclass(frozen=True)
class Chart:
    title: str
    #: The path of every bar of each kind: actual, estimated or gap.
    bars: dict[str, str]
    levels: list[Mark]
    lines: list[Mark]
    ticks: list[Mark]


def daily_chart(peaks: Sequence[tuple[date, HalfHour]], mic_kva: Decimal | None) -> Chart:
    months = {n: f"{on:%b}" for n, (on, _) in enumerate(peaks) if on.day == 1 and n < len(peaks) * 0.96}
    ticks = dict(list(months.items())[:: ceil(len(peaks) / 400)]) or {0: f"{peaks[0][0].day} {peaks[0][0]:%b}"}
    title = f"Each day's highest demand in kVA, {day(peaks[0][0])} to {day(peaks[-1][0])}"
    return _chart(title, [peak for _, peak in peaks], mic_kva, ticks)


def day_chart(half_hours: Sequence[HalfHour], mic_kva: Decimal | None) -> Chart:
    times = [half_hour.at.astimezone(UK) for half_hour in half_hours]
    ticks = {n: f"{at:%H:%M}" for n, at in enumerate(times) if at.minute == 0 and at.hour % 3 == 0}
    return _chart(f"Demand in kVA through the peak day, {day(times[0])}", half_hours, mic_kva, ticks)


def duration_chart(ranked: Sequence[HalfHour], mic_kva: Decimal | None) -> Chart:
    ticks = {len(ranked) * share // 100: f"{share}%" for share in range(0, 100, 20)}
    return _chart("Load duration curve: demand in kVA, by the share of half hours above it", ranked, mic_kva, ticks)


def _chart(title: str, values: Sequence[HalfHour], mic_kva: Decimal | None, ticks: dict[int, str]) -> Chart:
    highest = float(max(Decimal(LIMIT_KVA), mic_kva or 0, *(value.kva or 0 for value in values))) * 1.05
    magnitude = 10 ** floor(log10(highest / 5))
    step = next(magnitude * n for n in (1, 2, 5, 10) if magnitude * n >= highest / 5)
    top, each = ceil(highest / step) * step, (WIDTH - LEFT) / len(values)

    def y(kva: Decimal | float) -> str:
        return f"{BOTTOM - float(kva) / top * (BOTTOM - TOP):.1f}"

    bars: dict[str, str] = {}
    for n, value in enumerate(values):
        kind = "gap" if value.kva is None else "estimated" if value.estimated else "actual"
        width = each * (0.85 if each > 5 and value.kva is not None else 1)
        bar = f"M{LEFT + n * each:.2f} {BOTTOM}V{y(top if value.kva is None else value.kva)}h{width:.2f}V{BOTTOM}z"
        bars[kind] = bars.get(kind, "") + bar
    lines = [
        Mark(y(LIMIT_KVA), "69 kVA", "limit"),
        *([Mark(y(mic_kva), f"MIC of {number(mic_kva)} kVA", "mic")] if mic_kva else []),
    ]
    levels = [Mark(y(level), f"{level:,}") for level in range(0, top + 1, step)]
    return Chart(title, bars, levels, lines, [Mark(f"{LEFT + n * each:.1f}", label) for n, label in ticks.items()])
