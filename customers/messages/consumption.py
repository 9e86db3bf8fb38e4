"""The readings in an IF-021. Each period is named by its end, in UTC."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from math import isfinite
from typing import Any

import msgspec
import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from customers.common.words import number, quoted
from customers.messages.envelope import Envelope, Instant
from customers.messages.message import BadMessage, Periods
from customers.readings.series import MISSING, MOST_WH, Channel
from customers.readings.slots import PER_DAY, slot_at, start_of

_CHANNELS = {"AI": Channel.ACTIVE_IMPORT, "RI": Channel.REACTIVE_IMPORT, "RE": Channel.REACTIVE_EXPORT, "AE": None}
_DAYS = "B900.settlementDayConsumptionPeriods"
_EARLIEST = datetime(2000, 1, 1, tzinfo=UTC)
_MOST_KWH = MOST_WH // 1000


class _Period(Struct, gc=False):
    sp: str
    v: float
    q: str


class _AnyPeriod(Struct, gc=False):
    sp: str
    v: Any
    q: str


class _About(Struct, rename="camel", gc=False):
    settlement_day_date: Instant
    period_duration: int


class _Day(Struct, rename="camel", gc=False):
    settlement_day: _About
    consumption_periods: list[_Period]


class _AnyDay(Struct, rename="camel", gc=False):
    settlement_day: _About
    consumption_periods: list[_AnyPeriod]


class _Quantity(Struct, rename={"channel": "measurementQuantityID"}, gc=False):
    channel: str


_NAMES = {"quantity": "MQID", "days": "settlementDayConsumptionPeriods"}


class _Block(Struct, rename=_NAMES, gc=False):
    quantity: _Quantity
    days: list[_Day]


class _AnyBlock(Struct, rename=_NAMES, gc=False):
    quantity: _Quantity
    days: list[_AnyDay]


#: The first turns text into numbers as it goes. The second is for what the first cannot read.
_QUICK, _CAREFUL = msgspec.json.Decoder(_Block, strict=False), msgspec.json.Decoder(_AnyBlock, strict=False)


def read_periods(envelope: Envelope, latest: datetime, notes: list[str] | None = None) -> list[Periods]:
    """There are none for active export, which Part 4 does not use. `notes` gains a clause for each that is dropped."""
    block: _Block | _AnyBlock
    try:
        block = envelope.block("B900", _QUICK)
    except BadMessage:
        block = envelope.block("B900", _CAREFUL)
    if (name := block.quantity.channel) not in _CHANNELS:
        raise BadMessage("B900.MQID.measurementQuantityID", f"{quoted(name)} is not AI, AE, RI or RE")
    if (channel := _CHANNELS[name]) is None:
        return []
    if not block.days or not all(day.consumption_periods for day in block.days):
        raise BadMessage(_DAYS, "a day's periods are missing")
    days: Sequence[_Day | _AnyDay] = block.days
    notes = [] if notes is None else notes
    found = (_day(day, channel, f"{_DAYS}[{n}]", latest, notes) for n, day in enumerate(days))
    return [periods for periods in found if periods is not None]


def _day(day: _Day | _AnyDay, channel: int, place: str, latest: datetime, notes: list[str]) -> Periods | None:
    """What breaks the schema refuses the message. A day or a period that fits it, and cannot be used, is dropped."""
    about, periods = day.settlement_day, day.consumption_periods
    if about.period_duration != 30:
        cause = f"its periods are {about.period_duration} minutes long, and only half hours are read"
        raise BadMessage(f"{place}.settlementDay.periodDuration", cause)
    if not _EARLIEST <= about.settlement_day_date <= latest:
        notes.append(f"{place} is dropped, as {about.settlement_day_date.date()} is in the future, or too long ago")
        return None
    start, place = slot_at(about.settlement_day_date), f"{place}.consumptionPeriods"
    values = [period.v for period in periods]
    if isinstance(day, _AnyDay):
        values = [_number(value, f"{place}[{n}].v") for n, value in enumerate(values)]
    kwh, flags, ends = np.array(values), [period.q for period in periods], [period.sp for period in periods]
    estimated = b"" if flags.count("A") == len(flags) else bytes(_is_estimate(q, n, place) for n, q in enumerate(flags))
    if kwh.min() >= 0 and kwh.max() <= _MOST_KWH and ends == _usual_ends(start):
        return Periods(channel, start, _watt_hours(kwh).tobytes(), estimated)
    if not (usable := _usable(ends, values, start, place, notes)):
        return None
    slots, kept = np.array(list(usable)), list(usable.values())
    first, size = int(slots.min()), int(np.ptp(slots)) + 1
    spread, marks = np.full(size, MISSING, "<i4"), np.zeros(size, np.uint8)
    spread[slots - first] = _watt_hours(kwh[kept])
    marks[slots - first] = np.frombuffer(estimated, np.uint8)[kept] if estimated else 0
    return Periods(channel, first, spread.tobytes(), marks.tobytes())


def _watt_hours(kwh: NDArray[np.float64]) -> NDArray[np.int32]:
    return (kwh * 1000 + 0.5).astype("<i4")


def _number(value: Any, place: str) -> float:
    if isinstance(value, bool) or not re.fullmatch(r"\s*[-+]?([0-9]{1,15}\.?[0-9]*|\.[0-9]+)\s*", str(value)):
        raise BadMessage(place, f"{'null' if value is None else quoted(str(value))} is not a number")
    return float(value)


def _is_estimate(flag: str, n: int, place: str) -> bool:
    if not flag.startswith(("A", "E", "ZE")):
        raise BadMessage(f"{place}[{n}].q", f"{quoted(flag)} is not a known quality; it should begin A, E or ZE")
    return not flag.startswith("A")


@lru_cache(1024)
def _usual_ends(start: int) -> list[str]:
    return [start_of(slot + 1).isoformat() for slot in range(start, start + PER_DAY)]


def _usable(ends: list[str], values: list[float], start: int, place: str, notes: list[str]) -> dict[int, int]:
    """By its half hour, the place of each period that can be used."""
    usable: dict[int, int] = {}
    for n, (text, kwh) in enumerate(zip(ends, values, strict=True)):
        if not isfinite(kwh):
            raise BadMessage(f"{place}[{n}].v", f"{kwh} is not a number")
        if not 0 <= kwh <= _MOST_KWH:
            cause = f"{number(Decimal(str(kwh)))} is not from 0 to {_MOST_KWH:,}, and is a meter fault"
        elif (slot := _slot_ending(text)) is None:
            cause = f"{quoted(text)} is not the end of a half hour, with its UTC offset"
        # A day that is dated by the clock begins an hour before its UTC day in summer.
        elif not start - 2 <= slot < start + PER_DAY + 2:
            cause = f"{quoted(text)} is not in its settlement day"
        elif usable.setdefault(slot, n) != n:
            cause = f"{quoted(text)} is given twice"
        else:
            continue
        notes.append(f"{place}[{n}] is dropped, as {cause}")
    return usable


@lru_cache(2**16)
def _slot_ending(text: str) -> int | None:
    try:
        slot, rest = divmod(datetime.fromisoformat(text) - start_of(0), timedelta(minutes=30))
    except (ValueError, TypeError, OverflowError):
        return None
    return None if rest else slot - 1
