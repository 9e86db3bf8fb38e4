"""Invented half-hourly load shapes."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Trade:
    name: str
    opens: float
    closes: float
    #: Demand when shut, at weekends and in midsummer, each as a share of the usual peak.
    idle: float
    weekend: float
    summer: float
    power_factor: float


TRADES = (
    Trade("Bakery", 3, 13, 0.2, 0.8, 0.95, 0.93),
    Trade("Joinery", 7.5, 17, 0.06, 0.1, 0.85, 0.84),
    Trade("Primary School", 7.5, 16, 0.15, 0.05, 0.55, 0.97),
    Trade("Hotel", 6, 23, 0.4, 1.0, 0.8, 0.96),
    Trade("Dairy", 5, 18, 0.35, 1.0, 1.1, 0.88),
    Trade("Offices", 8, 18, 0.22, 0.05, 0.9, 0.97),
    Trade("Cold Store", 6, 20, 0.7, 0.7, 1.25, 0.87),
    Trade("Garage", 8, 17.5, 0.1, 0.4, 0.8, 0.9),
    Trade("Care Home", 6.5, 21, 0.45, 1.0, 0.7, 0.98),
)


#: The trades whose machines start and stop, by how far that swings their demand. The rest are steadier.
_SWINGS = {"Bakery": 0.1, "Joinery": 0.2, "Dairy": 0.08, "Cold Store": 0.09, "Garage": 0.17}
#: The hours at which a trade is busiest, if that is not the middle of its day.
_RUSHES = {"Bakery": (5,), "Primary School": (11.5,), "Hotel": (8, 19), "Dairy": (6, 16), "Care Home": (8, 17)}


def load(
    trade: Trade, peak_kva: float, first: date, days: int, random: np.random.Generator
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """kWh and kVArh, with a row for each day. The first year's highest half hour is `peak_kva`."""
    dates = [first + timedelta(n) for n in range(days)]
    working = np.array([_working(trade, day) for day in dates]) * (1 + 0.09 * _drift(random, days, 4))
    midsummer = (1 - np.cos(np.array([(day - date(2026, 1, 15)).days for day in dates]) / 365.25 * 2 * np.pi)) / 2
    weather = 1 + (trade.summer - 1) * (midsummer + 0.18 * _drift(random, days, 8))
    # There are only so many machines to start.
    running = np.minimum(_drift(random, days * 48, 3), 1.8)
    swings = np.exp(_SWINGS.get(trade.name, 0.05) * running).reshape(days, 48)
    in_use = (1 - trade.idle) * working[:, None] * _opening_hours(trade) * swings
    kva = np.abs((trade.idle * random.normal(1, 0.05, (days, 48)) + in_use) * weather[:, None])
    kva *= peak_kva / kva[:365].max()
    return kva / 2 * trade.power_factor, kva / 2 * np.sqrt(1 - trade.power_factor**2)


def _opening_hours(trade: Trade) -> NDArray[np.float64]:
    hours = np.arange(48) / 2
    is_open = 1 / (1 + np.exp(-3 * (hours - trade.opens))) / (1 + np.exp(3 * (hours - trade.closes)))
    rushes = _RUSHES.get(trade.name, (10.5, 14.5))
    shape: NDArray[np.float64] = is_open * (0.6 + 0.4 * sum(np.exp(-(((hours - at) / 1.8) ** 2)) for at in rushes))
    return shape


def _working(trade: Trade, day: date) -> float:
    """The share of a full day's work. A trade that shuts at weekends shuts for Christmas too."""
    is_christmas = (day.month, day.day) >= (12, 24) or (day.month, day.day) == (1, 1)
    is_school_holiday = trade.name == "Primary School" and (7, 22) <= (day.month, day.day) <= (9, 1)
    return trade.weekend if day.weekday() >= 5 or is_christmas or is_school_holiday else 1


def _drift(random: np.random.Generator, count: int, memory: int) -> NDArray[np.float64]:
    """Noise with a spread of 1, in which each value is like those up to `memory` before it."""
    return np.convolve(random.normal(0, 1, count + memory - 1), np.full(memory, memory**-0.5), "valid")
