"""Cutting a file into its messages, a few megabytes at a time. It may be an array, one message, or one to a line."""

import codecs
import json
import re
from collections.abc import Iterator
from contextlib import suppress

import msgspec
import numpy as np

from customers.files import limits
from customers.files.archives import Unpacker
from customers.files.content import Content
from customers.files.problems import BadFile, Findings
from customers.files.source import Source

_BLOCK = 2**22
_OPENING = re.compile(r'(?s)\s*(\[\s*)?\{.*"(payload|CommonBlock)"')
_BETWEEN = re.compile(rb"\}\s*,?\s*(\{)\s*\Z")
_TOKENS = re.compile(rb'(?s)"[^"\\]*(?:\\.[^"\\]*)*(?:"|\\?\Z)|[\[\]{}]')
_ARRAY, _ONE = msgspec.json.Decoder(list[msgspec.Raw]), msgspec.json.Decoder(msgspec.Raw)
_ESCAPE = re.compile(rb"(?s)\\.")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
#: An opening bracket as 1, and a closing one as -1.
_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")
_UNREADABLE = (msgspec.DecodeError, RecursionError)


def _depth(text: bytes) -> int:
    """How deep the text is nested at its deepest, without a Python loop over it."""
    plain = _ESCAPE.sub(b"", text) if b"\\" in text else text
    brackets = b"".join(plain.translate(None, _NOT_STRUCTURE).replace(b'""', b"").split(b'"')[::2])
    return int(np.frombuffer(brackets.translate(_STEPS), np.int8).cumsum().max(initial=0))


def holds_messages(source: Source) -> bool:
    """An archive is judged by its first file."""
    with source.path.open("rb") as file:
        for content in Unpacker(Findings()).files(Content(file, source.name)):
            start = content.read(0, 4096)
            return bool(_OPENING.match(start.decode(json.detect_encoding(start), "ignore")))
    return False


def contents(source: Source, findings: Findings) -> Iterator[Content]:
    with source.path.open("rb") as file:
        yield from Unpacker(findings).files(Content(file, source.name))


class Stream:
    """Its buffer always begins at a message. A cut is guessed, and is right if all before it is whole JSON."""

    def __init__(self, content: Content) -> None:
        self._content, self._count, self._is_array = content, 0, False
        #: The share that has been read.
        self.done = 0.0

    def __iter__(self) -> Iterator[list[msgspec.Raw]]:
        buffer, has_begun = b"", False
        for block in self._blocks():
            if has_begun:
                found, buffer = self._whole_messages(buffer)
                self._count += len(found)
                yield found
            buffer += block
            if not has_begun and (buffer := buffer.lstrip()):
                has_begun, self._is_array = True, buffer.startswith(b"[")
                if not buffer.startswith((b"[", b"{")):
                    raise self._bad("it is not JSON, so it holds no MHHS messages")
                buffer = buffer[self._is_array :]
        last = self._decode(buffer, is_last=True)
        if not (last or self._count):
            raise self._bad("it holds no messages")
        yield last

    def _blocks(self) -> Iterator[bytes]:
        content = self._content
        encoding = json.detect_encoding(content.read(0, 4))
        decoder = codecs.getincrementaldecoder(encoding)()
        for at in range(0, content.size, _BLOCK):
            block, self.done = content.read(at, _BLOCK), at / content.size
            try:
                yield block if encoding == "utf-8" else decoder.decode(block, at + _BLOCK >= content.size).encode()
            except UnicodeError:
                raise self._bad("its Unicode text is damaged or cut off") from None

    def _whole_messages(self, buffer: bytes) -> tuple[list[msgspec.Raw], bytes]:
        key = buffer.rfind(b'"payload"')
        if guess := _BETWEEN.search(buffer, max(key - 200, 0), max(key, 0)):
            with suppress(*_UNREADABLE):
                return self._parse(buffer[: guess.start(1)], is_last=False), buffer[guess.start(1) :]
        starts, _ = self._starts(buffer)
        if len(starts) > 1:
            return self._decode(buffer[: starts[-1]], is_last=False), buffer[starts[-1] :]
        if len(buffer) > limits.MESSAGE_BYTES:
            raise self._bad(f"message {self._count + 1} is over the limit of {limits.size(limits.MESSAGE_BYTES)}")
        return [], buffer

    def _parse(self, text: bytes, is_last: bool) -> list[msgspec.Raw]:
        if _depth(text) > limits.MESSAGE_NESTING:
            self._starts(text)  # It names the message, and raises.
        if not self._is_array:
            return _ONE.decode_lines(text)
        if is_last:
            return _ARRAY.decode(b"[" + text)
        # The comma that the text ends with is checked by giving it something to lead to.
        return _ARRAY.decode(b"".join([b"[", text, b"{}]"]))[:-1]

    def _decode(self, text: bytes, is_last: bool) -> list[msgspec.Raw]:
        try:
            return self._parse(text, is_last)
        except _UNREADABLE as error:
            starts, depth = self._starts(text)
            cause, number = str(error).removeprefix("JSON is malformed: ").partition(" (byte")[0], len(starts)
        if is_last and (depth > 0 or (self._is_array and depth == 0)) and "truncated" in cause:
            raise self._bad(f"it is cut off in or after message {self._count + max(number, 1)}; fetch it again")
        for n, (start, stop) in enumerate(zip(starts, [*starts[1:], len(text)], strict=False), 1):
            try:
                _ONE.decode(text[start:stop].rstrip(b" \t\r\n,]"))
            except _UNREADABLE:
                number = n
                break
        raise self._bad(f"it is not valid JSON in or after message {self._count + max(number, 1)} ({cause})")

    def _starts(self, text: bytes) -> tuple[list[int], int]:
        """The slow, sure way: where each message starts, and how deep the text ends."""
        starts, depth = [], 0
        for token in _TOKENS.finditer(text):
            if token[0] in (b"{", b"["):
                starts += [token.start()] * (depth == 0)
                if (depth := depth + 1) > limits.MESSAGE_NESTING:
                    place = f"message {self._count + len(starts)}"
                    raise self._bad(f"{place} is nested deeper than the limit of {limits.MESSAGE_NESTING} levels")
            elif token[0] in (b"}", b"]"):
                depth -= 1
        return starts, depth

    def _bad(self, cause: str) -> BadFile:
        return BadFile(self._content.name, cause)
