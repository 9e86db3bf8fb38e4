"""The blocks that every message has. The rest stay undecoded until the message is known to be wanted."""

import re
from contextlib import suppress
from datetime import datetime
from typing import Annotated, Any, TypeVar

import msgspec
from msgspec import Meta, Raw, Struct

from customers.common.words import quoted
from customers.files import limits
from customers.messages.message import BadMessage, Code

T = TypeVar("T")
Instant = Annotated[datetime, Meta(tz=True)]
VERSION = "011"
NOT_UTF8 = "its text is not UTF-8"
_NULL = Raw(b"null")
_TYPES = {"str": "text", "int": "a whole number", "float": "a number", "bool": "true or false", "datetime": "a time"}


class _Interface(Struct, rename={"name": "interfaceID", "version": "schemaVersion", "event": "eventCode"}, gc=False):
    name: str
    version: str
    event: str


class _Sender(Struct, rename="camel", gc=False):
    environment_tag: str
    sender_unique_reference: Annotated[str, Meta(min_length=1, max_length=200)]
    sender_timestamp: Instant


class _Point(Struct, rename={"mpan": "MPANCore", "gsp_group": "GSPGroupID"}, gc=False):
    mpan: str
    gsp_group: str | None = None


class _Response(Struct, rename="camel", gc=False):
    response_code: str


class _Common(Struct, rename={"interface": "S0", "sender": "S1", "point": "M0", "response": "R0"}, gc=False):
    interface: _Interface
    sender: _Sender
    point: _Point | None = None
    response: _Response | None = None


class Envelope(Struct, rename={"common": "CommonBlock", "blocks": "CustomBlock"}, gc=False):
    common: _Common
    blocks: dict[str, Raw] = {}

    @property
    def event(self) -> str:
        """Such as "IF-021 ActivePower". What the DIP publishes has the number of the interface that was sent."""
        interface = self.common.interface
        return f"{interface.name.replace('PUB-', 'IF-')} {interface.event.strip('[]')}"

    def require_environment(self, environment: str) -> None:
        if (tag := self.common.sender.environment_tag) != environment:
            cause = f"it is from the environment {quoted(tag)}, and this installation takes only {environment}"
            raise BadMessage("S1.environmentTag", cause, Code.WRONG_ENVIRONMENT)

    def require_version(self) -> None:
        if (version := self.common.interface.version) != VERSION:
            cause = f"version {quoted(version)} is not known; Part4 reads {VERSION}"
            raise BadMessage("S0.schemaVersion", cause, Code.UNKNOWN_VERSION)

    def has(self, name: str) -> bool:
        return name in self.blocks and self.blocks[name] != _NULL

    def block(self, name: str, decoder: msgspec.json.Decoder[T]) -> T:
        if name not in self.blocks:
            raise BadMessage(name, "the block is missing")
        return decoded(self.blocks[name], decoder, name)


class _Whole(Struct, gc=False):
    payload: Envelope


_WHOLE = msgspec.json.Decoder(_Whole)


def open_envelope(raw: Raw) -> Envelope:
    if len(raw) > limits.MESSAGE_BYTES:
        raise BadMessage("payload", f"it is over the limit of {limits.size(limits.MESSAGE_BYTES)}")
    return decoded(raw, _WHOLE).payload


def decoded(raw: Raw, decoder: msgspec.json.Decoder[T], place: str = "") -> T:
    try:
        return decoder.decode(raw)
    except UnicodeError:
        raise BadMessage(place or "payload", NOT_UTF8) from None
    except (msgspec.DecodeError, RecursionError) as error:
        said, _, path = str(error).partition(" - at `$")
        said = NOT_UTF8 if "UTF-8" in said else said
        path = re.sub(r"^\.payload\.CommonBlock(?=\.)", "", path.rstrip("`"))
        if missing := re.fullmatch("Object missing required field `(.+)`", said):
            path, said = f"{path}.{missing[1]}", "it is missing"
        said = re.sub(r"`(\w+)[^`]*`", lambda name: _TYPES.get(name[1], name[1]), said)
        raise BadMessage(f"{place}{path}".lstrip(".") or "payload", said[0].lower() + said[1:]) from None


class _AnyCommon(Struct, rename={"common": "CommonBlock"}):
    common: dict[str, Any]


class _AnyWhole(Struct):
    payload: _AnyCommon


def identity(raw: Raw) -> dict[str, str]:
    """Whatever text can be found in the sender's and the DIP's blocks, even of a message that is refused."""
    with suppress(ValueError, RecursionError, msgspec.DecodeError):
        blocks = map(msgspec.json.decode(raw, type=_AnyWhole).payload.common.get, ("S1", "D0", "M0"))
        found = {name: value for block in blocks if isinstance(block, dict) for name, value in block.items()}
        return {name: printable(value)[:200] for name, value in found.items() if isinstance(value, str)}
    return {}


def printable(text: str) -> str:
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
