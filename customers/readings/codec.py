"""A series as bytes.

Format 1 is the byte 1 and then a Zstandard frame. Each reading is a little-endian 32-bit word: 0 for
missing, or else the Wh plus one, with the top bit set for an estimate. The words are in channel then
time order, and are stored as four planes (every first byte, then every second), which packs far better.

Format 2 lets a day be added to a month without unpacking it. It is the byte 2 and then parts. Each has its first
slot, counted from the month's (16 bits), its length in bytes (32 bits) and its readings in format 1. The first
part is the whole month, and each of the others is laid over it.
"""

import threading
from collections.abc import Iterator
from struct import Struct

import numpy as np
import zstandard

from customers.readings.series import Channel, Series

_FORMAT, _IN_PARTS = b"\x01", b"\x02"
_PART = Struct("<HI")


class _Zstandard(threading.local):
    def __init__(self) -> None:
        self.compress = zstandard.ZstdCompressor(level=1, write_checksum=True).compress
        self.decompress = zstandard.ZstdDecompressor().decompress


_zstandard = _Zstandard()


def pack(series: Series) -> bytes:
    words = np.ascontiguousarray(series.values + 1, "<u4")
    planes = words.reshape(-1, 1).view(np.uint8).T.copy()
    if np.count_nonzero(series.estimated):
        planes[3] |= series.estimated.reshape(-1).view(np.uint8) << 7
    return _FORMAT + _zstandard.compress(planes.data)


def with_part(data: bytes, start: int, part: Series) -> bytes:
    """`data` begins at the slot `start`, and holds no reading in the part's half hours."""
    held, packed = data if data[:1] == _IN_PARTS else _IN_PARTS + _PART.pack(0, len(data)) + data, pack(part)
    return held + _PART.pack(part.start - start, len(packed)) + packed


def unpack(data: bytes | memoryview, start: int) -> Series:
    if bytes(data[:1]) == _IN_PARTS:
        whole, *parts = _parts(data, start)
        for part in parts:
            whole.paste(part)
        return whole
    if bytes(data[:1]) != _FORMAT:
        raise ValueError("These readings were stored by a later version of Part4.")
    planes = np.frombuffer(_zstandard.decompress(data[1:]), np.uint8).reshape(4, len(Channel), -1)
    words = planes[2].astype(np.int32)
    for plane in planes[1], planes[0]:
        words <<= 8
        words |= plane
    words -= 1
    return Series(start, words, planes[3] > 127)


def _parts(data: bytes | memoryview, start: int) -> Iterator[Series]:
    place = len(_IN_PARTS)
    while place < len(data):
        offset, length = _PART.unpack_from(data, place)
        place += _PART.size + length
        yield unpack(data[place - length : place], start + offset)
