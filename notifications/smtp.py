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

import idna
from django.conf import settings
from django.core.mail.backends.smtp import EmailBackend
from django.utils import timezone

from customers.files.export import CONTENT_TYPES, export
from notifications import oauth
from notifications.models import Message, Rendition
from notifications.replies import Blame, blame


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
    #: For UNREACHABLE: the server had been told whom the email was for, so it may have minded only that.
    after_address: bool = False


class _BadSender(ValueError):
    pass


class Connection:
    """Opened when first needed, and again after any fault."""

    def __init__(self) -> None:
        # With no password, Django does not sign in, and leaves that to `_open`.
        self._backend = EmailBackend(password="" if settings.EMAIL_OAUTH else None)

    def close(self) -> None:
        with suppress(OSError):
            self._backend.close()

    def send(self, message: Message, rendition: Rendition, may_hand_over: Callable[[], bool]) -> Result:
        """`may_hand_over` is called at the last moment at which the email has certainly not left."""
        try:
            email = compose(message, rendition)
        except _BadSender as error:
            return Result(Fate.UNREACHABLE, f"The sender's address cannot be used: {error}")
        except ValueError as error:
            return Result(Fate.REFUSED, f"The address cannot be used: {error}")
        return self.deliver(email, may_hand_over)

    def deliver(self, email: EmailMessage, may_hand_over: Callable[[], bool]) -> Result:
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

    def _open(self) -> None:
        if self._backend.connection:
            return
        token = oauth.mail_token() if settings.EMAIL_OAUTH else None
        self._backend.open()
        self._smtp.ehlo_or_helo_if_needed()
        if token:
            proof = f"user={settings.EMAIL_HOST_USER}\x01auth=Bearer {token}\x01\x01"
            # A challenge carries an error, and must be answered with nothing before the refusal comes.
            self._smtp.auth("XOAUTH2", lambda challenge=None: proof if challenge is None else "")

    def _address(self, email: EmailMessage) -> Result | None:
        try:
            self._open()
            code, reply = self._smtp.mail(email["From"].addresses[0].addr_spec)
            if code != 250:
                return Result(Fate.UNREACHABLE, _said(code, reply))
            code, reply = self._smtp.rcpt(email["To"].addresses[0].addr_spec)
        except oauth.TokenError as error:
            return Result(Fate.UNREACHABLE, f"No OAuth token was given for the mail server: {error}")
        except smtplib.SMTPResponseException as error:
            oauth.forget_mail_token()
            return Result(Fate.UNREACHABLE, _said(error.smtp_code, error.smtp_error))
        except (OSError, UnicodeError) as error:
            why = "EMAIL_URL holds a character that cannot be sent" if isinstance(error, UnicodeError) else error
            return Result(Fate.UNREACHABLE, f"The mail server could not be reached: {why}")
        return None if code in (250, 251) else _refusal(code, reply, at_recipient=True)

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
    try:
        sender = _mailbox(distributor.name, settings.DEFAULT_FROM_EMAIL or distributor.email)
        reply_to = _mailbox(distributor.name, distributor.email)
    except ValueError as error:
        raise _BadSender(error) from None
    email = EmailMessage(SMTP.clone(cte_type="7bit"))
    email["From"], email["To"] = sender, _mailbox(message.to_name, message.to_email)
    email["Reply-To"] = reply_to
    email["Subject"] = _one_line(rendition.subject)
    email["Date"] = format_datetime(timezone.now())
    email["Message-ID"] = f"<{message.pk}@{sender.domain}>"
    email["Auto-Submitted"] = "auto-generated"
    whole = rendition.whole
    email.set_content(whole.text)
    if whole.pdf:
        with whole.pdf.open("rb") as file:
            email.add_attachment(file.read(), "application", "pdf", filename="letter.pdf")
    if sheet := whole.document.get("sheet"):
        rows = (dict(zip(sheet[0], row, strict=True)) for row in sheet[1:])
        email.add_attachment(export(sheet[0], rows, "xlsx"), *CONTENT_TYPES["xlsx"].split("/"), filename="sites.xlsx")
    return email


def as_sent(address: str) -> str:
    """As a mail server knows it. Python's own codec is IDNA 2003, which turns some domains into others."""
    local, _, domain = address.rpartition("@")
    if not (local and domain):
        raise ValueError("it is not an email address")
    if not local.isascii():
        raise ValueError("it has a character that mail servers do not take")
    return f"{local}@{domain if domain.isascii() else idna.encode(domain, uts46=True).decode()}"


def _mailbox(name: str, address: str) -> Address:
    local, _, domain = as_sent(address).rpartition("@")
    return Address(_one_line(name), local.strip('"'), domain)


def _one_line(text: str) -> str:
    """No line break can start a header, and nothing is taken for an encoded word."""
    return " ".join(text.split()).replace("=?", "= ?")


def _refusal(code: int, reply: bytes | str, at_recipient: bool = False) -> Result:
    fates = {Blame.ADDRESS: Fate.REFUSED, Blame.MESSAGE: Fate.DEFERRED, Blame.SENDER: Fate.UNREACHABLE}
    fate = fates[blame(code, _text(reply), at_recipient)]
    return Result(fate, _said(code, reply), after_address=code != 421)


def _said(code: int, reply: bytes | str) -> str:
    return f"The mail server said: {code} {_text(reply)}"


def _text(reply: bytes | str) -> str:
    text = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    return " ".join(text.split()).replace("\x00", "")
