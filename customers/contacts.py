"""The customer's contact details (Clause 19.14), as they arrive in a file."""

import hashlib
import re
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from customers.addresses import has_postcode
from customers.common.words import quoted
from customers.files.cells import NoValue, error_cause, is_error, text_of
from customers.files.records import Column
from customers.models import Contact

_MOST_TELLING = ("email", "name", "phone", "address")
_FEWEST_DIGITS = 6


class Details(NamedTuple):
    name: str = ""
    email: str = ""
    phone: str = ""
    address: str = ""

    @classmethod
    def in_row(cls, values: Mapping[str, Any]) -> "Details":
        return cls(*(values.get(f"contact_{field}") or "" for field in cls._fields))

    @classmethod
    def of(cls, contact: Contact | None) -> "Details":
        return cls(contact.name, contact.email, contact.phone, contact.address) if contact else cls()

    def over(self, held: "Details") -> "Details":
        """A blank erases nothing, but a new name does not inherit the last person's email address or phone."""
        if self.name and held.name and self._marks().get("name") != held._marks().get("name"):
            held = held._replace(email="", phone="")
        return Details(*(new or old for new, old in zip(self, held, strict=True)))

    @property
    def reachable(self) -> bool:
        """A name alone is not contact details."""
        return bool(self.email or self.phone or self.address)

    def has_same_name(self, other: "Details") -> bool:
        """Whatever its capitals and spaces."""
        return bool(self.name) and self._marks().get("name") == other._marks().get("name")

    def is_same_person(self, other: "Details") -> bool:
        """By the most telling part that both have."""
        theirs = other._marks()
        return next((mark == theirs[part] for part, mark in self._marks().items() if part in theirs), False)

    @property
    def marks(self) -> set[str]:
        """Digests by which these details, or a part of them, are known again without being kept."""
        return {self.digest, *self._marks().values()} - {""}

    def without(self, barred: Collection[str]) -> "Details":
        """Less each part that is barred. If the most telling part is, they are all somebody else's."""
        marks = self._marks()
        if self.digest in barred or next(iter(marks.values()), "") in barred:
            return Details()
        return self._replace(**{part: "" for part, mark in marks.items() if mark in barred})

    def _marks(self) -> dict[str, str]:
        plain = {part: re.sub(r"[\s,()-]", "", getattr(self, part).casefold()) for part in _MOST_TELLING}
        return {
            part: hashlib.sha256(f"{part} {text}".encode()).hexdigest()[:12] for part, text in plain.items() if text
        }

    @property
    def digest(self) -> str:
        return hashlib.sha256("\x1f".join(self).encode()).hexdigest()[:16] if any(self) else ""


def parse_email(cell: str) -> str:
    bare = re.sub(r"(?i)^mailto:|^[^<>@]*<(?=[^<>]+>$)|>$", "", cell.strip(";, ")).strip()
    try:
        validate_email(bare)
    except ValidationError:
        raise ValueError(f"{quoted(cell)} is not one email address") from None
    return text_of(254)(bare)


def parse_phone(cell: str) -> str:
    """A spreadsheet that takes a number for a quantity drops its first 0, and may add decimals or round it."""
    phone = text_of(40)(cell).lstrip("'")
    if is_error(phone):
        raise ValueError(error_cause(phone))
    if scientific := re.fullmatch(r"([0-9])(?:[.,]([0-9]+))?E\+?([0-9]{1,2})", phone, re.IGNORECASE):
        first, rest, power = scientific.groups("")
        if len(rest) != int(power):
            raise NoValue("a spreadsheet has rounded the number, and its last digits are lost")
        phone = first + rest
    phone = re.sub(r"^([0-9]{9,})[.,]0{1,2}$", r"\1", phone)
    if sum(map(str.isdigit, phone)) < _FEWEST_DIGITS or not re.search("[1-9]", phone):
        raise NoValue("it is not a phone number")
    if re.fullmatch(r"44[1-9][0-9]{9}", phone):
        return f"+{phone}"
    return f"0{phone}" if re.fullmatch(r"[1-9][0-9]{9}", phone) else phone


class _AddressColumn(Column):
    def remark(self, value: str) -> str:
        return "" if has_postcode(value) else "it has no postcode, so letters will go to the site's address instead"


COLUMNS = (
    Column("contact_name", "Contact name", text_of(200), ["Contact", "Customer", "Customer name"]),
    Column(
        "contact_email",
        "Contact email",
        parse_email,
        ["Email", "Email address", "Contact email address", "Customer email"],
    ),
    Column(
        "contact_phone",
        "Contact phone",
        parse_phone,
        ["Phone", "Telephone", "Phone number", "Contact number", "Contact telephone"],
    ),
    _AddressColumn(
        "contact_address",
        "Contact address",
        text_of(300),
        ["Correspondence address", "Postal address", "Billing address"],
    ),
)
