"""The bytes of a file, whether it was given to us or unpacked from an archive."""

import os
from threading import Lock
from typing import IO


class Content:
    """Each read says where it starts, so several readers can share the one open file."""

    def __init__(self, file: IO[bytes], name: str) -> None:
        self.file, self.name = file, name
        self.size = file.seek(0, os.SEEK_END)
        self._lock = Lock()

    def read(self, offset: int, size: int) -> bytes:
        with self._lock:
            self.file.seek(offset)
            return self.file.read(size)
