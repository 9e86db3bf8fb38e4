"""Text in any usual encoding, as UTF-8 pieces that end at line ends."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from customers.files import limits
from customers.files.problems import BadFile

PIECE_BYTES = 32 * 2**20

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_NOT_TABLES = (
    (r"%PDF-", "a PDF"),
    (r"(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html|head|body|table|meta|div|script|!--)", "a web page"),
    (r"<\?xml", "XML"),
    (r"\{\\rtf", "a word-processor document"),
    (r'\{\s*"|\[\s*[{\[]', "JSON"),
)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252"), error.end


codecs.register_error("windows-1252", _as_windows_1252)


class TextFile:
    """UTF-8, UTF-16 or UTF-32. Bytes that cannot be UTF-8 are taken as Windows-1252."""

    def __init__(self, path: Path, name: str) -> None:
        self.path, self.name = path, name
        with path.open("rb") as file:
            start = file.read(4096)
        self._mark, self.encoding = _encoding(start)
        opening = start[len(self._mark) :].decode(self.encoding, "replace").lstrip()
        for pattern, kind in _NOT_TABLES:
            if re.match(pattern, opening, re.IGNORECASE):
                raise BadFile(name, f"this is {kind}, not a table; export the data as CSV or xlsx")
        if re.search(r"[\x00-\x08\x0e-\x19]", opening):
            raise BadFile(name, "this is not a table, as it holds binary data; export it as CSV or xlsx")

    def pieces(self, size: int | None = None) -> Iterator[bytes]:
        """The text in order. No piece ends inside a line or a quoted cell."""
        held = b""
        for data in self._blocks(size or PIECE_BYTES):
            data = held + data
            end = _last_line_end(data)
            held = data[end:]
            self._check_line_lengths(data)
            if end:
                yield self._as_utf8(data[:end])
        if last := held.rstrip(b"\x1a\x00"):
            yield self._as_utf8(last + b"\n")

    def ending(self) -> str:
        """The last few lines, where a footer would be."""
        with self.path.open("rb") as file:
            file.seek(max(0, self.path.stat().st_size - 2048) // 4 * 4)
            return file.read().decode(self.encoding, "replace")

    def _blocks(self, size: int) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(self.encoding)()
        with self.path.open("rb") as file:
            file.seek(len(self._mark))
            try:
                while block := file.read(size):
                    yield block if self.encoding == "utf-8" else decoder.decode(block).encode()
                decoder.decode(b"", final=True)
            except UnicodeError:
                raise BadFile(self.name, "its Unicode text is damaged or cut off") from None

    def _as_utf8(self, data: bytes) -> bytes:
        if b"\x00" in data:
            raise BadFile(self.name, "it holds binary data among its text, so it is damaged")
        if not data.isascii():
            try:
                data = data.decode("utf-8", "windows-1252").replace("\ufeff", "").encode()
            except UnicodeError:
                raise BadFile(
                    self.name, "its text is not UTF-8, UTF-16 or Windows-1252; save it as CSV UTF-8"
                ) from None
        if b"\r" in data:
            data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        return data

    def _check_line_lengths(self, data: bytes) -> None:
        """Probes at intervals, so a line is certain to be caught only at twice the limit."""
        step = limits.LINE_BYTES
        for at in range(0, len(data) - step + 1, step):
            if data.find(b"\n", at, at + step) < 0 and data.find(b"\r", at, at + step) < 0:
                raise BadFile(self.name, f"it has a line longer than the limit of {step // 2**20} MB")


def _encoding(start: bytes) -> tuple[bytes, str]:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return mark, encoding
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[0::2], "utf-16-be")):
        if zeros.count(0) > 0.9 * len(zeros):
            return b"", encoding
    return b"", "utf-8"


def _last_line_end(data: bytes) -> int:
    last = data.rfind(b"\n") + 1 or data.rfind(b"\r", 0, len(data) - 2) + 1
    if b'"' not in data or data.count(b'"', 0, last) % 2 == 0:
        return last
    # An odd count is a quoted cell that runs on, or only a stray inch mark.
    end = data.rfind(b"\n", 0, data.rfind(b'"', 0, last)) + 1
    return end if last - end < 2**16 and data.count(b'"', 0, end) % 2 == 0 else last
