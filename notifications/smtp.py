"""Handing one email to the mail server, in steps, so that it is known how far a failure got."""

import smtplib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from email.headerregistry import Address
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import format_datetime
from enum import Enum, auto

from django.conf import settings
from django.core.mail.backends.smtp import EmailBackend
from django.utils import timezone

from notifications.models import Message, Rendition


class Fate(Enum):
    ACCEPTED = auto()
    #: This message was not taken, and may be next time.
    DEFERRED = auto()
    #: The server is down or will take nothing from us, which is no fault of the address.
    UNREACHABLE = auto()
    REFUSED = auto()
    UNKNOWN = auto()
    WITHHELD = auto()


@dataclass(frozen=True)
class Result:
    fate: Fate
    detail: str = ""


class Connection:
    """Opened when first needed, and again after any fault."""

    def __init__(self) -> None:
        self._backend = EmailBackend()

    def close(self) -> None:
        with suppress(OSError):
            self._backend.close()

    def send(self, message: Message, rendition: Rendition, may_hand_over: Callable[[], bool]) -> Result:
        """`may_hand_over` is called at the last moment at which the email has certainly not left."""
        try:
            email = compose(message, rendition)
        except ValueError as error:
            return Result(Fate.REFUSED, f"The address cannot be used: {error}")
        result = self._address(email)
        if result is None:
            result = self._hand_over(email) if may_hand_over() else Result(Fate.WITHHELD)
        if result.fate is not Fate.ACCEPTED:
            self.close()
        return result

    @property
    def _smtp(self) -> smtplib.SMTP:
        assert self._backend.connection is not None
        return self._backend.connection

    def _address(self, email: EmailMessage) -> Result | None:
        try:
            self._backend.open()
            self._smtp.ehlo_or_helo_if_needed()
            code, reply = self._smtp.mail(email["From"].addresses[0].addr_spec)
            if code != 250:
                return Result(Fate.UNREACHABLE, _said(code, reply))
            code, reply = self._smtp.rcpt(email["To"].addresses[0].addr_spec)
        except OSError as error:
            return Result(Fate.UNREACHABLE, f"The mail server could not be reached: {error}")
        return None if code in (250, 251) else _refusal(code, reply)

    def _hand_over(self, email: EmailMessage) -> Result:
        try:
            code, reply = self._smtp.data(email.as_bytes())
        except smtplib.SMTPDataError as error:
            return _refusal(error.smtp_code, error.smtp_error)
        except OSError as error:
            return Result(Fate.UNKNOWN, f"The mail server did not say whether it took the email: {error}")
        return Result(Fate.ACCEPTED, _said(code, reply)) if code == 250 else _refusal(code, reply)


def compose(message: Message, rendition: Rendition) -> EmailMessage:
    distributor = message.distributor
    sender = _mailbox(distributor.name, settings.DEFAULT_FROM_EMAIL or distributor.email)
    email = EmailMessage(SMTP.clone(cte_type="7bit"))
    email["From"], email["To"] = sender, _mailbox(message.to_name, message.to_email)
    email["Reply-To"] = _mailbox(distributor.name, distributor.email)
    email["Subject"] = _one_line(rendition.subject)
    email["Date"] = format_datetime(timezone.now())
    email["Message-ID"] = f"<{message.pk}@{sender.domain}>"
    email["Auto-Submitted"] = "auto-generated"
    email.set_content(rendition.text)
    if rendition.pdf:
        with rendition.pdf.open("rb") as file:
            email.add_attachment(file.read(), "application", "pdf", filename="letter.pdf")
    return email


def _mailbox(name: str, address: str) -> Address:
    local, _, domain = address.rpartition("@")
    if not local.isascii():
        raise ValueError("it has a character that mail servers do not take")
    return Address(_one_line(name), local.strip('"'), domain.encode("idna").decode())


def _one_line(text: str) -> str:
    """No line break can start a header, and nothing is taken for an encoded word."""
    return " ".join(text.split()).replace("=?", "= ?")


def _refusal(code: int, reply: bytes | str) -> Result:
    # 530 asks us to sign in, which says nothing about the address.
    fate = Fate.UNREACHABLE if code in (421, 530) else Fate.REFUSED if code >= 500 else Fate.DEFERRED
    return Result(fate, _said(code, reply))


def _said(code: int, reply: bytes | str) -> str:
    text = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    return f"The mail server said: {code} {' '.join(text.split())}".replace("\x00", "")
