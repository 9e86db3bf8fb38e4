"""Sorting a file's messages into those that are read, passed over and refused."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import lru_cache

import msgspec

from customers.common.words import quoted
from customers.files.content import Content
from customers.files.problems import Findings
from customers.messages import registration
from customers.messages.consumption import read_periods
from customers.messages.envelope import Envelope, identity, open_envelope, printable
from customers.messages.message import BadMessage, IndustryMessage
from customers.messages.stream import Stream
from customers.mpan import parse_mpan
from customers.terms import GSP_GROUPS

_READINGS = ("IF-021 ActivePower", "IF-021 ReactivePower")
#: The Connection Types of the points that Part 4 can cover.
CT = ("L", "H")
NOT_CT = "messages passed over, as their points are not CT-metered"
_OTHER_EVENT = "messages passed over, as Part4 does not use their kind"
_REJECTION = "messages passed over, as they reject a request"
_EXPORT = "messages passed over, as they give active export"
_NOT_OURS = "messages passed over, as they are for another distributor"
#: The response codes (DI-979) for rejected and lapsed, and what is noted of those for a warning and a masked outcome.
_REJECTIONS = ("R", "L")
_RESPONSES = {"W": "it was accepted with a warning", "x": "its outcome is masked, and is taken as accepted"}
#: A file may have a note for each of a million messages. Only the first are listed, and the rest are counted.
_MOST_NOTES = 100
#: How far a sender's clock may be ahead of ours.
_SKEW = timedelta(days=1)


class _Connection(msgspec.Struct, rename="camel", gc=False):
    connection_type_indicator: str | None = None


_CONNECTION = msgspec.json.Decoder(_Connection | None)


@dataclass
class Sorter:
    now: datetime
    findings: Findings
    #: With none, a message from any environment is read.
    environment: str = ""
    #: With none, every distributor's are.
    distributors: Collection[str] | None = None
    #: Which of some points that are not CT-metered are wanted all the same.
    wanted: Callable[[set[str]], Collection[str]] = lambda mpans: mpans
    passed_over: Counter[str] = field(default_factory=Counter)
    #: The distributors whose messages it has met.
    met: set[str] = field(default_factory=set)
    #: How many messages have had a note.
    noted: int = 0

    def read(self, content: Content) -> Iterator[IndustryMessage]:
        """A message that is refused is a bad row."""
        stream, before = Stream(content), 0
        for raws in stream:
            self.findings.progress(f"Reading {content.name}", stream.done)
            for n, found in self.sort(raws, content.name):
                if isinstance(found, IndustryMessage):
                    yield found
                else:
                    name = identity(raws[n]).get("senderUniqueReference", "with no reference")
                    self.findings.add(content.name, before + n + 1, f"message {name}, {found.field}", found.cause)
            before += len(raws)

    def sort(self, raws: list[msgspec.Raw], file: str) -> Iterator[tuple[int, IndustryMessage | BadMessage]]:
        """Each that is not passed over, with its place among these."""
        opened = []
        for n, raw in enumerate(raws):
            try:
                if found := self._open(open_envelope(raw)):
                    opened.append((n, *found))
            except BadMessage as bad:
                yield n, bad
        wanted = self.wanted({mpan for _, _, mpan, _, is_ct in opened if not is_ct})
        for n, envelope, mpan, kind, is_ct in opened:
            try:
                if not (is_ct or mpan in wanted):
                    self.passed_over[NOT_CT] += 1
                elif message := self._read(envelope, mpan, kind, file):
                    self._note(message)
                    yield n, message
            except BadMessage as bad:
                yield n, bad

    def _open(self, envelope: Envelope) -> tuple[Envelope, str, str, bool] | None:
        common, event = envelope.common, envelope.event
        if self.environment:
            envelope.require_environment(self.environment)
        if event not in _READINGS and not registration.is_read(envelope, event):
            self.passed_over[_OTHER_EVENT] += 1
            return None
        envelope.require_version()
        if common.point is None:
            raise BadMessage("M0", "the block is missing")
        if self.distributors is not None and _mpan_prefix(common.point.mpan) not in self.distributors:
            self.passed_over[_NOT_OURS] += 1
            return None
        self.met.add(common.point.mpan[:2])
        if common.response and common.response.response_code in _REJECTIONS:
            self.passed_over[_REJECTION] += 1
            return None
        name = "B067" if event in _READINGS else "B023"
        connection = envelope.block(name, _CONNECTION) if name in envelope.blocks else None
        kind = (connection and connection.connection_type_indicator) or ""
        # A change to whole current is kept, as it may have overtaken the point's migration.
        is_ct = kind not in ("W", "U", "E") or event.startswith(registration.CONNECTION_CHANGES)
        return envelope, common.point.mpan, kind, is_ct

    def _read(self, envelope: Envelope, mpan: str, kind: str, file: str) -> IndustryMessage | None:
        sender, point, event = envelope.common.sender, envelope.common.point, envelope.event
        if not sender.sender_timestamp <= self.now + _SKEW or sender.sender_timestamp.year < 2000:
            raise BadMessage(
                "S1.senderTimestamp", f"{sender.sender_timestamp.date()} is in the future, or too long ago"
            )
        group = point.gsp_group if point and point.gsp_group in GSP_GROUPS else ""
        reference = printable(sender.sender_unique_reference)
        message = IndustryMessage(
            reference, printable(event)[:60], _mpan(mpan), sender.sender_timestamp, file, 0, group, kind
        )
        if event not in _READINGS:
            message.facts = registration.read_facts(envelope, event, message.notes)
        elif periods := read_periods(envelope, self.now + _SKEW, message.notes):
            message.periods = periods
        elif not message.notes:
            self.passed_over[_EXPORT] += 1
            return None
        if (response := envelope.common.response) and (code := response.response_code) != "A":
            message.notes.append(_RESPONSES.get(code, f"its response code, {quoted(code)}, is not known"))
        return message

    def _note(self, message: IndustryMessage) -> None:
        self.noted += bool(message.notes)
        if message.notes and self.noted <= _MOST_NOTES:
            self.findings.note(f"Message {message.reference}, for {message.mpan}: {message.noted}")


def _mpan_prefix(mpan: str) -> str:
    return mpan[:2] if len(mpan) == 13 and mpan.isdigit() else _mpan(mpan)[:2]


@lru_cache(2**14)
def _mpan(text: str) -> str:
    try:
        return parse_mpan(text)
    except ValueError as error:
        raise BadMessage("M0.MPANCore", str(error)) from None
