"""Messages that have been read, waiting in a scratch file to be taken a few points at a time."""

import os
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from typing import IO

import msgspec

from customers.messages.message import IndustryMessage

encode, decode = msgspec.msgpack.encode, msgspec.msgpack.Decoder(IndustryMessage).decode
#: About the most that is taken at once, which bounds memory however much a point has.
_BATCH_BYTES = 2**25


class Spool:
    """Only where each message is in the file is kept in memory. The file can be shared."""

    def __init__(self, file: IO[bytes], messages: Iterable[IndustryMessage] = ()) -> None:
        self._file = file
        #: For each point, the offset and then the size of each of its messages.
        self._places: dict[str, array[int]] = defaultdict(partial(array, "q"))
        self.extend(messages)

    def extend(self, messages: Iterable[IndustryMessage]) -> None:
        at = self._file.seek(0, os.SEEK_END)
        for message in messages:
            size = self._file.write(encode(message))
            self._places[message.mpan].extend((at, size))
            at += size

    def __len__(self) -> int:
        return len(self._places)

    @property
    def mpans(self) -> list[str]:
        return sorted(self._places)

    def batches(self, most: int) -> Iterator[dict[str, list[IndustryMessage]]]:
        """Each point's messages, for up to `most` points at a time."""
        batch, size = {}, 0
        for mpan in self.mpans:
            places = self._places[mpan]
            batch[mpan], size = list(map(self._load, places[::2], places[1::2])), size + sum(places[1::2])
            if len(batch) == most or size > _BATCH_BYTES:
                yield batch
                batch, size = {}, 0
        if batch:
            yield batch

    def _load(self, at: int, size: int) -> IndustryMessage:
        self._file.seek(at)
        return decode(self._file.read(size))
