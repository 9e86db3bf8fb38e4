"""Reading what comes back to a sender: a delivery status notification (RFC 3464), or some other email."""

import re
from dataclasses import dataclass
from email import message_from_bytes
from email.message import Message as Email
from uuid import UUID

from customers.common.errors import Refusal
from notifications import prose_bounces
from notifications.prose_bounces import header, text_of
from notifications.replies import addresses_in, status_in

MOST_BYTES = 25 * 2**20
_FIELD = re.compile(rb"([!-9;-~]+):")
_ONLY_IN_EMAIL = {b"received", b"return-path", b"delivered-to", b"mime-version", b"message-id", b"arc-seal"}
_OUR_ID = re.compile(r"([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})@", re.I)
_STATUS_PARTS = ("message/delivery-status", "message/global-delivery-status")
_STATUS_FIELD = re.compile(
    r"^(action|status|diagnostic-code|original-recipient|final-recipient)[ \t]*:(.*(?:\n[ \t]+\S.*)*)", re.I | re.M
)
#: Servers do not keep to the five actions of the RFC.
_ACTIONS = {
    **dict.fromkeys(("failed", "failure", "expired"), "failed"),
    **{action: action for action in ("delayed", "delivered", "relayed", "expanded")},
}
_ACTION_BY_STATUS = {"2": "delivered", "5": "failed"}


@dataclass(frozen=True)
class Delivery:
    """What became of an email at one recipient."""

    action: str
    #: As it was addressed and as it was last tried, in lower case.
    addresses: frozenset[str]
    status: str
    diagnosis: str


@dataclass(frozen=True)
class Report:
    #: The Message-IDs in it that are shaped like ours, the likeliest first.
    message_ids: list[UUID]
    #: What it says plainly, in a report's fields or in words. Empty if it says nothing plainly.
    deliveries: list[Delivery]
    is_from_a_mail_server: bool
    #: The addresses that may have failed, in lower case. They are enough for an alert, and for nothing more.
    suspected: frozenset[str] = frozenset()

    @property
    def failures(self) -> list[Delivery]:
        return [delivery for delivery in self.deliveries if delivery.action == "failed"]


def is_email(head: bytes) -> bool:
    """From a file's first bytes: every line before the first blank one is a header, and they are an email's."""
    lines, names = _unwrapped(head).splitlines(), set()
    for number, line in enumerate(lines, 1):
        if not line:
            break
        if field := _FIELD.match(line):
            names.add(field[1].lower())
        elif not (names and (line[:1] in b" \t" or number == len(lines))):
            return False
    return bool(names & _ONLY_IN_EMAIL) or {b"from", b"subject"} <= names


def read_report(data: bytes) -> Report:
    if len(data) > MOST_BYTES:
        raise Refusal(f"This email is over {MOST_BYTES // 2**20} MB, which is too large for a bounce.")
    if not is_email(data[: 2**16]):
        raise Refusal("This is not an email. Save a bounce as an .eml file, with its headers.")
    try:
        return _read(message_from_bytes(_unwrapped(data)), data)
    except RecursionError:
        raise Refusal("This email's parts are nested too deeply to be read.") from None


def _read(email: Email, data: bytes) -> Report:
    # A bounce that a person has forwarded is inside their own email.
    notice = next((part for part in email.walk() if _is_a_report(part) or prose_bounces.is_one(part)), None)
    if notice is None:
        return Report([], [], False)
    texts = [text_of(part) for part in notice.walk() if not part.is_multipart()]
    ids = _ids(" ".join([header(notice, "In-Reply-To"), *texts, data.decode("latin-1")]))
    status = next((_fields_of(part) for part in notice.walk() if part.get_content_type() in _STATUS_PARTS), "")
    words = prose_bounces.own_words(notice)
    deliveries = _deliveries(status or words) or _in_prose(notice, words)
    suspected = frozenset(address for each in deliveries if each.action == "failed" for address in each.addresses)
    if not suspected and (not deliveries or any(each.action == "failed" for each in deliveries)):
        suspected = prose_bounces.suspected(notice, words)
    if not (deliveries or ids or suspected) and _is_a_report(notice):
        raise Refusal("This delivery report is cut off or damaged: it does not say what became of the email.")
    return Report(ids, deliveries, True, suspected)


def _unwrapped(data: bytes) -> bytes:
    """Without a byte-order mark, or the line with which a mailbox file begins each email."""
    data = data.removeprefix(b"\xef\xbb\xbf")
    return data.partition(b"\n")[2] if data.startswith(b"From ") else data


def _is_a_report(email: Email) -> bool:
    parts = email.get_payload() if email.get_content_maintype() == "multipart" and email.is_multipart() else []
    has_status = any(isinstance(part, Email) and part.get_content_type() in _STATUS_PARTS for part in parts)
    return has_status or email.get_param("report-type") == "delivery-status"


def _fields_of(part: Email) -> str:
    """As text again, since Python stops reading a group of fields at the first line that is out of form."""
    blocks = [block for block in part.walk() if not block.is_multipart()]
    lines = ("".join(f"{name}: {value}\n" for name, value in block.items()) + text_of(block) for block in blocks)
    return "\n".join(lines).replace("\r", "")


def _deliveries(text: str) -> list[Delivery]:
    """A recipient's fields may come in any order and with any spacing. A repeated field begins the next one's."""
    groups: list[dict[str, str]] = []
    for paragraph in re.split(r"\n\s*\n", text):
        fields = [(name.lower(), value) for name, value in _STATUS_FIELD.findall(paragraph)]
        for number, (name, value) in enumerate(fields):
            is_whole = bool(groups) and {"action", "final-recipient"} <= groups[-1].keys()
            if not groups or name in groups[-1] or (is_whole and not number):
                groups.append({})
            groups[-1][name] = _plain(value)
    return [delivery for group in groups if (delivery := _delivery(group)).action]


def _delivery(fields: dict[str, str]) -> Delivery:
    named = " ".join(fields.get(name, "").split(";", 1)[-1] for name in ("original-recipient", "final-recipient"))
    diagnosis = fields.get("diagnostic-code", "").split(";", 1)[-1].strip()
    status = status_in(fields.get("status", ""))
    status = status if status[2:] not in ("", "0.0") else status_in(diagnosis) or status
    said = re.split(r"\W", fields.get("action", "").lower())[0]
    action = _ACTIONS.get(said) or _ACTION_BY_STATUS.get(fields.get("status", "")[:1] if named.strip() else "", "")
    return Delivery(action, addresses_in(named), status, diagnosis)


def _in_prose(notice: Email, words: str) -> list[Delivery]:
    failed, reason = addresses_in(header(notice, "X-Failed-Recipients")), _plain(prose_bounces.final_reply(words))
    if not failed and prose_bounces.is_a_delay(notice, words):
        return [Delivery("delayed", frozenset(), "", "")]
    if not failed and reason and len(named := prose_bounces.named(notice, words)) == 1:
        failed = named
    return [Delivery("failed", failed, status_in(reason), reason)] if failed else []


def _plain(text: str) -> str:
    return "".join(filter(str.isprintable, " ".join(text.split())[:2000]))


def _ids(text: str) -> list[UUID]:
    return [UUID(found) for found in dict.fromkeys(_OUR_ID.findall(text))][:50]
