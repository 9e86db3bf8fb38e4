"""The files in a zip or a gzip, unpacked one at a time to temporary files that have no name."""

import gzip
import lzma
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryFile
from typing import IO
from zipfile import BadZipFile, ZipFile, ZipInfo

from customers.files import limits
from customers.files.content import Content
from customers.files.problems import BadFile, Findings

_ZIP, _GZIP, _OLD_OFFICE = (b"PK\x03\x04", b"PK\x05\x06"), b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_OFFICE_PARTS = {"[content_types].xml", "mimetype", "xl/workbook.xml"}
_LITTER = re.compile(r"(^|/)(__MACOSX/|\.[^./]|~\$|(Thumbs\.db|desktop\.ini)$)|/$")
_DAMAGE = (BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError, ValueError, NotImplementedError)


def is_workbook(content: Content) -> bool:
    start = content.read(0, 4)
    if start not in _ZIP:
        return start == _OLD_OFFICE
    with _refusing_damage(content.name), ZipFile(content.file) as archive:
        parts = archive.infolist()
    if not _OFFICE_PARTS & {part.filename.lower() for part in parts}:
        return False
    if sum(part.file_size for part in parts) > limits.WORKBOOK_BYTES:
        most = limits.size(limits.WORKBOOK_BYTES)
        raise BadFile(content.name, f"the workbook unpacks to over the limit of {most}; save it as CSV")
    return True


class Unpacker:
    """Opens one file and all that is packed in it, which share the limits."""

    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self._bytes = self._files = 0

    def files(self, content: Content, depth: int = 0) -> Iterator[Content]:
        """The file itself, unless it is an archive. Each can be read until the next is asked for."""
        start = content.read(0, 4)
        if not start.startswith((*_ZIP, _GZIP)) or is_workbook(content):
            yield content
            return
        if depth == limits.NESTING:
            raise BadFile(content.name, f"its archives are nested deeper than the limit of {depth}; unpack it")
        for name, packed, packed_size in self._zip(content) if start in _ZIP else self._gzip(content):
            with TemporaryFile() as file:
                with _refusing_damage(name), packed:
                    self._copy(packed, file, name, packed_size, content)
                yield from self.files(Content(file, name), depth + 1)

    def _gzip(self, content: Content) -> Iterator[tuple[str, gzip.GzipFile, int]]:
        content.file.seek(0)
        yield content.name, gzip.GzipFile(fileobj=content.file, mode="rb"), content.size

    def _zip(self, content: Content) -> Iterator[tuple[str, IO[bytes], int]]:
        with _refusing_damage(content.name), ZipFile(content.file) as archive:
            members = sorted((m for m in archive.infolist() if not _LITTER.search(m.filename)), key=_by_name)
            self._files += len(members)
            if self._files > limits.PACKED_FILES:
                raise BadFile(content.name, f"it holds more than the limit of {limits.PACKED_FILES:,} files; split it")
            self._check_size(content.name, self._bytes + sum(member.file_size for member in members))
            for member in members:
                if member.flag_bits & 1:
                    raise BadFile(content.name, "the archive has a password; unpack it first")
                shown = "".join(filter(str.isprintable, member.filename))[-200:]
                yield f"{content.name}, {shown}", archive.open(member), member.compress_size

    def _copy(
        self, packed: IO[bytes] | gzip.GzipFile, file: IO[bytes], name: str, packed_size: int, archive: Content
    ) -> None:
        while block := packed.read(2**22):
            self._bytes += file.write(block)
            self._check_size(name, self._bytes)
            if file.tell() > max(limits.RATIO_FROM_BYTES, limits.RATIO * packed_size):
                raise BadFile(name, f"it unpacks to over the limit of {limits.RATIO} times its size; unpack it first")
            self.findings.progress(f"Unpacking {archive.name}", min(archive.file.tell() / archive.size, 1))

    def _check_size(self, name: str, unpacked: int) -> None:
        if unpacked > limits.UNPACKED_BYTES:
            raise BadFile(name, f"it unpacks to over the limit of {limits.size(limits.UNPACKED_BYTES)}; split it")


def _by_name(member: ZipInfo) -> str:
    """Later files revise earlier ones, so day-10 must follow day-9."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), member.filename.lower())


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE:
        raise BadFile(name, "the archive or workbook is damaged or cut off; fetch it again") from None
    except OSError as error:
        raise BadFile(name, f"it could not be unpacked ({error.strerror or 'it is damaged'})") from None
