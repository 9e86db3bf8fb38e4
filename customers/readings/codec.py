"""A series as bytes.

Format 1 is the byte 1 and then a Zstandard frame. Each reading is a little-endian 32-bit word: 0 for
missing, or else the Wh plus one, with the top bit set for an estimate. The words are in channel then
time order, and are stored as four planes (every first byte, then every second), which packs far better.
"""

import threading

import numpy as np
import zstandard

from customers.readings.series import Channel, Series

_FORMAT = b"\x01"


class _Zstandard(threading.local):
    def __init__(self) -> None:
        self.compress = zstandard.ZstdCompressor(level=1, write_checksum=True).compress
        self.decompress = zstandard.ZstdDecompressor().decompress


_zstandard = _Zstandard()


def pack(series: Series) -> bytes:
    words = np.ascontiguousarray(series.values + 1, "<u4")
    planes = words.reshape(-1, 1).view(np.uint8).T.copy()
    planes[3] |= series.estimated.reshape(-1).view(np.uint8) << 7
    return _FORMAT + _zstandard.compress(planes.tobytes())


def unpack(data: bytes | memoryview, start: int) -> Series:
    if bytes(data[:1]) != _FORMAT:
        raise ValueError("These readings were stored by a later version of Part4.")
    planes = np.frombuffer(_zstandard.decompress(data[1:]), np.uint8).reshape(4, len(Channel), -1)
    words = planes[0] | planes[1].astype(np.int32) << 8 | planes[2].astype(np.int32) << 16
    return Series(start, words - 1, planes[3] > 127)
