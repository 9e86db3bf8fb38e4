"""Invented half-hourly load shapes."""

from dataclasses import dataclass
from datetime import date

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


def load(
    trade: Trade, peak_kva: float, first: date, days: int, random: np.random.Generator
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """kWh and kVArh, with a row for each day. The first year's highest half hour is `peak_kva`."""
    hours = np.arange(48) / 2
    is_open = 1 / (1 + np.exp(-3 * (hours - trade.opens))) / (1 + np.exp(3 * (hours - trade.closes)))
    is_open *= 0.85 + 0.15 * np.sin((hours - trade.opens) / (trade.closes - trade.opens) * np.pi)
    day = np.arange(days) + first.toordinal()
    working = np.where((day - 1) % 7 >= 5, trade.weekend, 1) * random.normal(1, 0.06, days)
    midsummer = (1 - np.cos((day - date(2026, 1, 15).toordinal()) / 365.25 * 2 * np.pi)) / 2
    shape = trade.idle + (1 - trade.idle) * working[:, None] * is_open
    kva = np.abs(shape * (1 + (trade.summer - 1) * midsummer)[:, None] * random.normal(1, 0.04, (days, 48)))
    # A site runs flat out now and then, so that its peak is seldom a lone half hour.
    kva = np.minimum(kva / np.quantile(kva[:365], 0.9995), 1) * peak_kva
    return kva / 2 * trade.power_factor, kva / 2 * np.sqrt(1 - trade.power_factor**2)
