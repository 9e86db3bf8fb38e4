"""One block of a registration message. Staff cannot mend a message, so only a field that it needs can refuse it."""

from collections.abc import Callable
from datetime import date, datetime
from typing import Any, TypeVar

from customers.common.words import UK, day, quoted
from customers.files.dates import EARLIEST, LATEST, stands_for_none
from customers.messages.envelope import printable
from customers.messages.message import BadMessage

T = TypeVar("T")


class Block:
    def __init__(self, name: str, fields: dict[str, Any], notes: list[str], otherwise_on: date) -> None:
        """What is dropped is added to `notes`. A value that has no usable date holds from `otherwise_on`."""
        self.name, self.fields, self.notes, self._otherwise_on = name, fields, notes, otherwise_on

    def read(self, field: str, parse: Callable[[str], T]) -> T:
        value = self.fields.get(field)
        try:
            if not isinstance(value, str | int | float):
                raise ValueError("it is missing" if value is None else "it is not text or a number")
            if not (text := printable(str(value)).strip()):
                raise ValueError("it is blank")
            return parse(text)
        except ValueError as error:
            raise BadMessage(f"{self.name}.{field}", str(error)) from None

    def optional(self, field: str, parse: Callable[[str], T]) -> T | None:
        try:
            return None if self.fields.get(field) is None else self.read(field, parse)
        except BadMessage as bad:
            self.notes.append(f"{bad.field} is dropped, as {bad.cause}")
            return None

    def event_day(self, field: str) -> date:
        return self.read(field, _event_day)

    def since(self, field: str) -> date:
        """The day from which a value holds."""
        try:
            return self.read(field, _day)
        except BadMessage as bad:
            self.notes.append(f"{bad.field} is dropped, as {bad.cause}; its value holds from {day(self._otherwise_on)}")
            return self._otherwise_on


def code_among(*codes: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text not in codes:
            raise ValueError(f"{quoted(text)} is not one of {', '.join(codes)}")
        return text

    return parse


def is_true(text: str) -> bool:
    return code_among("True", "False")(text) == "True"


def _day(text: str) -> date:
    """An effective date is the instant of midnight on the UK clock."""
    try:
        instant = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a date and time") from None
    if stands_for_none(instant.year, instant.month, instant.day):
        raise ValueError(f"{quoted(text)} stands for no date")
    if not 1900 <= instant.year <= LATEST.year:
        raise ValueError(f"{quoted(text)} is not a likely date")
    return (instant.astimezone(UK) if instant.tzinfo else instant).date()


def _event_day(text: str) -> date:
    if (found := _day(text)) < EARLIEST:
        raise ValueError(f"{quoted(text)} is not a likely date")
    return found
