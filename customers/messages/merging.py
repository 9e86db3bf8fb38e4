"""Merging messages' readings into a month, so that their order makes no difference (choices).

For one period and channel an actual beats an estimate, then the later sent beats the earlier, then the higher value
wins. So each month keeps when its readings were sent: Zstandard-packed little-endian 64-bit microseconds, with a row
for each channel and a last row for the latest estimate of active import. A reading from a file has 0.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import cache

import numpy as np
import zstandard

from customers.messages.message import IndustryMessage, Periods
from customers.readings.held_months import HeldMonth, held_months
from customers.readings.merges import Cuts, Fields, block_of, save_blocks
from customers.readings.months import Month
from customers.readings.series import MISSING, Channel, Series
from customers.readings.slots import month_slots, months_between

_ESTIMATES = len(Channel)
_months = cache(months_between)


class SentMonth:
    def __init__(self, month: date, series: Series | None = None, sent: bytes = b"") -> None:
        self.month, self.series = month, series or Series.empty(*month_slots(month))
        shape = _ESTIMATES + 1, self.series.stop - self.series.start
        self.sent = np.frombuffer(bytearray(sent), "<i8").reshape(shape) if sent else np.zeros(shape, "<i8")
        self.withdrawn: set[int] = set()
        #: Whether anything that is stored has changed, and whether a reading has.
        self.is_touched = self.is_changed = False

    def take(self, periods: Periods, at: int) -> None:
        series, channel, wh = self.series, periods.channel, np.frombuffer(periods.wh, "<i4")
        start, stop = max(periods.start, series.start), min(periods.start + len(wh), series.stop)
        here, there = (
            slice(start - series.start, stop - series.start),
            slice(start - periods.start, stop - periods.start),
        )
        wh, held, sent = wh[there], series.values[channel, here], self.sent[channel, here]
        if not periods.estimated and held.max() == MISSING:
            held[:], sent[:], self.is_touched, self.is_changed = wh, at, True, True
            return
        is_estimate = np.frombuffer(periods.estimated or bytes(len(periods.wh) // 4), np.bool_)[there]
        was_estimate, is_given = series.estimated[channel, here], wh != MISSING
        is_later = (at > sent) | ((at == sent) & (wh > held))
        wins = is_given & ((held == MISSING) | np.where(is_estimate == was_estimate, is_later, was_estimate))
        self.is_changed |= bool((wins & ((wh != held) | (is_estimate != was_estimate))).any())
        self.is_touched |= bool(wins.any())
        held[wins], was_estimate[wins], sent[wins] = wh[wins], is_estimate[wins], at
        if channel == Channel.ACTIVE_IMPORT:
            latest = self.sent[_ESTIMATES, here]
            is_latest = is_given & is_estimate & (at > latest)
            latest[is_latest], before = at, self.withdrawn
            self.is_touched |= bool(is_latest.any())
            doubted = (wins | is_latest) & ~was_estimate & (latest > sent)
            self.withdrawn = before - set((np.flatnonzero(wins) + start).tolist())
            self.withdrawn |= set((np.flatnonzero(doubted) + start).tolist())
            self.is_changed |= self.withdrawn != before


def _by_month(messages: Iterable[IndustryMessage]) -> dict[date, list[tuple[Periods, IndustryMessage]]]:
    found = defaultdict(list)
    for message in messages:
        for periods in message.periods:
            for month in _months(periods.start, periods.start + len(periods.wh) // 4):
                found[month].append((periods, message))
    return found


def _microseconds(message: IndustryMessage) -> int:
    return round(message.sent_at.timestamp() * 10**6)


def series_of(messages: Sequence[IndustryMessage]) -> Iterator[Series]:
    """One point's readings, a month at a time, as they would be stored if none were held."""
    for month, pieces in sorted(_by_month(messages).items()):
        merged = SentMonth(month)
        for periods, message in pieces:
            merged.take(periods, _microseconds(message))
        yield merged.series


def store_messages(messages: Mapping[str, Collection[IndustryMessage]]) -> set[str]:
    """Merge readings into what is held, and return the MPANs that changed. The caller locks their sites."""
    blocks, changed = merge_messages(messages, {})
    save_blocks(blocks)
    return changed


def merge_messages(messages: Mapping[str, Collection[IndustryMessage]], cuts: Cuts) -> tuple[list[Fields], set[str]]:
    """The blocks to be saved, and the MPANs whose readings that would change."""
    pieces = {(mpan, month): new for mpan, some in messages.items() for month, new in _by_month(some).items()}
    months = held_months(messages, {month for _, month in pieces}, with_sent=True)
    packer, unpacker = zstandard.ZstdCompressor(level=1, write_checksum=True), zstandard.ZstdDecompressor()
    blocks, changed = [], set()
    for (mpan, month), new in pieces.items():
        held = months.get((mpan, month)) or HeldMonth(month)
        merged, uploads = SentMonth(month, held.series, _times(held, unpacker)), set(held.uploads)
        merged.withdrawn = set(held.withdrawn or ())
        for periods, message in new:
            merged.take(periods, _microseconds(message))
        if merged.is_changed or held.is_damaged:
            changed.add(mpan)
            uploads.update(message.upload_id for _, message in new)
        if merged.is_touched or held.is_damaged:
            series, withdrawn = merged.series, sorted(merged.withdrawn) or None
            fields = block_of(Month.of(month, series), series, withdrawn, cuts.get(mpan, ()))
            fields |= {"lost": held.still_lost(series), "sent": packer.compress(merged.sent.data)}
            blocks.append({**fields, "point_id": mpan, "uploads": sorted(uploads)})
    return blocks, changed


def _times(held: HeldMonth, unpacker: zstandard.ZstdDecompressor) -> bytes:
    """If they are damaged, the month's readings count as having come in a file."""
    try:
        return unpacker.decompress(held.sent) if held.sent else b""
    except (zstandard.ZstdError, MemoryError):
        return b""
