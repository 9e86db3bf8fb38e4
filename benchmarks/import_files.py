"""Invented files for the import benchmark."""

from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray

from customers.mpan import with_check_digit
from customers.readings.slots import first_slot, start_of

FIRST_DAY = date(2025, 4, 1)
DAYS = 365
CHANNELS = {"AI": "ACTIVE", "RI": "REACTIVE_IMP", "RE": "REACTIVE_EXP"}


def mpan(n: int) -> str:
    return with_check_digit(f"2299{n:08}")


def watt_hours(n: int, days: int) -> NDArray[np.int32]:
    """A working day's shape with noise in every digit, which is the hardest kind of reading to pack."""
    random = np.random.default_rng(n)
    shape = np.tile(1.3 + np.sin(np.linspace(-2, 4.2, 48)), days) * random.uniform(3000, 20_000)
    return (shape * [[1], [0.3], [0.02]] * random.uniform(0.8, 1.2, (3, 48 * days))).astype(np.int32)


def register(path: Path, points: int, migrated_on: date | None = None, changed: int = 0, first: int = 0) -> Path:
    """`changed` rows, spread through the file, give another supplier."""
    numbers = range(first, first + points)
    migrations = [migrated_on or date(2025, 10, 22) + timedelta(n % 200) for n in numbers]
    pl.DataFrame(
        {
            "MPAN": [mpan(n) for n in numbers],
            "Site address": [f"{n} Example Road, Exampleton" for n in numbers],
            "Postcode": "ZZ2 2BB",
            "Meter serial number": [f"EX{n:06}" for n in numbers],
            "Supplier": ["EXBB" if changed and n % (points // changed) == 0 else "EXAA" for n in numbers],
            "Metering": "CT",
            "Voltage": "LV",
            "Migration date": [f"{on:%d/%m/%Y}" for on in migrations],
            "Annual consumption kWh": [50_000 + n for n in numbers],
            "Contact name": "Site manager",
            "Contact email": [f"site{n}@example.com" for n in numbers],
        }
    ).write_csv(path)
    return path


def half_hour_rows(path: Path, points: int, days: int = DAYS, skip: int = 0, shuffled: bool = False) -> Path:
    """`skip` is how many days after the first the file begins."""
    start, length = first_slot(FIRST_DAY) + skip * 48, days * 48
    stamps = pl.Series([f"{start_of(slot):%Y-%m-%d %H:%M}" for slot in range(start, start + length)])
    mpans, channels = pl.Series([mpan(n) for n in range(points)]), pl.Series(list(CHANNELS.values()))
    wh = np.concatenate([watt_hours(n, days).reshape(-1) for n in range(points)])
    order = np.arange(len(wh), dtype=np.int32)
    if shuffled:
        np.random.default_rng(0).shuffle(order)
    with path.open("wb") as file:
        for first in range(0, len(wh), 2_000_000):
            rows = order[first : first + 2_000_000]
            columns = {
                "MPAN Core": mpans.gather(rows // (3 * length)),
                "Channel Type": channels.gather(rows // length % 3),
                "Start Date": stamps.gather(rows % length),
                "Value": wh[rows] / 1000,
                "Status": "A",
            }
            pl.DataFrame(columns).write_csv(file, include_header=first == 0)
    return path


def shuffled_rows(path: Path, points: int) -> Path:
    return half_hour_rows(path, points, shuffled=True)


def day_rows(path: Path, points: int) -> Path:
    days = [f"{FIRST_DAY + timedelta(n):%d/%m/%Y}" for n in range(DAYS)]
    with path.open("wb") as file:
        for n in range(points):
            known = pl.DataFrame({"MPAN": mpan(n), "Channel": np.repeat(list(CHANNELS), DAYS), "Date": days * 3})
            values = pl.DataFrame(watt_hours(n, DAYS).reshape(-1, 48) / 1000, [f"HH{p}" for p in range(1, 49)])
            known.hstack(values).write_csv(file, include_header=n == 0)
    return path


def d0036(path: Path, points: int) -> Path:
    def body() -> Iterator[str]:
        days = [FIRST_DAY + timedelta(n) for n in range(DAYS + 1)]
        edges = [first_slot(day) - first_slot(FIRST_DAY) for day in days]
        for n in range(points):
            for channel, wh in zip(CHANNELS, watt_hours(n, DAYS), strict=True):
                records = [f"103|A|{value / 1000}|\n" for value in wh.tolist()]
                yield f"101|{mpan(n)}|{channel}|EXAA|\n"
                for day, first, last in zip(days, edges, edges[1:], strict=False):
                    yield f"102|{day:%Y%m%d}|\n{''.join(records[first:last])}"

    with path.open("w") as file:
        file.write("ZHV|0000000001|D0036001|C|EXDC|R|EXDN|20260402030000||||OPER|\n")
        file.writelines(body())
        file.write(f"ZPT|0000000001|{points * 3 * (1 + DAYS * 49)}||{points * 3}|20260402030000|\n")
    return path
