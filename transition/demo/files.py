"""The demo's register and readings, written as the files that a distributor would import."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from transition.demo.loads import load
from transition.demo.portfolio import Point, Quirk

_STARTS = [f"{half // 2:02}:{half % 2 * 30:02}" for half in range(48)]
_PARTS_AT_ONCE = 100


def write_register(path: Path, rows: Sequence[dict[str, str]]) -> Path:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def write_readings(path: Path, points: Iterable[Point], today: date) -> Path:
    """A row for each day and channel, in UTC, up to the day before yesterday."""
    random = np.random.default_rng(4)
    parts = (part for point in points if point.migrated_on for part in _days(point, point.migrated_on, today, random))
    with path.open("wb") as file:
        while some := list(islice(parts, _PARTS_AT_ONCE)):
            *columns, values = (np.concatenate(column) for column in zip(*some, strict=True))
            frame = pl.DataFrame(columns, ["MPAN", "Date (UTC)", "Channel", "Quality"])
            frame.hstack(pl.from_numpy(values.round(1), _STARTS)).write_csv(file, include_header=not file.tell())
    return path


def _days(point: Point, first: date, today: date, random: np.random.Generator) -> Iterator[list[NDArray[Any]]]:
    days = (today - first).days - 1
    kwh, kvarh = load(point.trade, point.peak_kva, first, days, random)
    odd_day, quality, kept = min(days, 365) * 2 // 3, np.full(days, "A"), days
    if point.quirk is Quirk.GAPS:
        kept = odd_day
    elif point.quirk is Quirk.SPIKE:
        kwh[odd_day, 21] = 47
    elif point.quirk is Quirk.ESTIMATES:
        kwh[odd_day : odd_day + 4, 18:30], quality[odd_day : odd_day + 4] = 37, "E"
    dates = np.datetime64(first) + np.arange(kept)
    for channel, values in (("AI", kwh), ("RI", kvarh)):
        yield [np.full(kept, point.mpan), dates, np.full(kept, channel), quality[:kept], values[:kept]]
