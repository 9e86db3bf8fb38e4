"""Results that wait on disk for their transaction, so that memory does not grow with an import."""

import os
import pickle
from collections.abc import Iterable, Iterator
from typing import IO, Generic, TypeVar

T = TypeVar("T")


class WaitingList(Generic[T]):
    """It takes every item at once, and gives them back one at a time. The file can be shared."""

    def __init__(self, file: IO[bytes], items: Iterable[T]) -> None:
        self._file = file
        self._places: list[int] = []
        self.extend(items)

    def extend(self, items: Iterable[T]) -> None:
        for item in items:
            self._places.append(self._file.seek(0, os.SEEK_END))
            pickle.dump(item, self._file)

    def __len__(self) -> int:
        return len(self._places)

    def __getitem__(self, index: int) -> T:
        self._file.seek(self._places[index])
        item: T = pickle.load(self._file)
        return item

    def __iter__(self) -> Iterator[T]:
        return map(self.__getitem__, range(len(self)))
