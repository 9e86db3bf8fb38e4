"""A mail server's notice that is written for people, with no fields for a program to read."""

import html
import re
from contextlib import suppress
from email.errors import HeaderParseError
from email.header import decode_header, make_header
from email.message import Message as Email

from flufl.bounce import all_failures

from notifications.replies import addresses_in

_MOST_CHARACTERS = 20_000
_SERVER = re.compile(r"\bm(ail(er)?)?[-_. ]?daemon|post_?master|mail delivery (sub)?system", re.I)
_FAILED_SUBJECT = re.compile(
    r"\W*(undeliver(able|ed)|returned mail|failure notice|non-?deliver|(e?mail |message )?(could )?not (be )?delivered"
    r"|(e?mail |message )?delivery (has )?(fail|status|problem|error|notification))",
    re.I,
)
_AWAY_SUBJECT = re.compile(r"\W*(auto(matic|mated)?[- ]?(reply|response)|out of (the )?office|away\b|vacation)", re.I)
_AWAY = re.compile(r"out of (the )?office|on (annual |parental )?(leave|holiday|vacation)|\bI am away", re.I)
_DELAY_SUBJECT = re.compile(r"\bdelay|^\W*warning: (could not send|message)", re.I)
_DELAY = re.compile(
    r"warning (message )?only|only a (temporary failure|warning)|not yet been delivered|(is|been|was) delayed"
    r"|(will|to) (retry|be retried|(keep|continue|go on) (on |to )?(try|attempt))|attempts will continue"
    r"|still (trying|undelivered|being retried)|not? (need|have) to re-?send",
    re.I,
)
_GIVEN_UP = re.compile(r"g(ave|iven|iving) up|permanent (error|failure)|not going to try|no (further|more) at", re.I)
_FINAL_REPLY = re.compile(r"(?<![\w.-])(5[05]\d[ :-]+[^\d\s]|(5\d\d[ -]#?)?5\.\d\.\d{1,3}(?!\.?\d)).*")
#: Where the copy of the email that was sent begins.
_COPY = re.compile(r"^[> \t]*(received|return-path|message-id|dkim-signature|mime-version|from):", re.I | re.M)


def is_one(email: Email) -> bool:
    """An away message is not, whoever sends it. Nor is a read receipt or a complaint."""
    subject = header(email, "Subject")
    if _AWAY_SUBJECT.match(subject) or email.get_param("report-type"):
        return False
    if "X-Failed-Recipients" in email or _FAILED_SUBJECT.match(subject):
        return True
    return bool(_SERVER.search(header(email, "From"))) and not _AWAY.search(own_words(email))


def own_words(notice: Email) -> str:
    """What the server wrote, without the email that it returns."""
    part = next((part for part in notice.walk() if part.get_content_maintype() != "multipart"), notice)
    text = text_of(part if part.get_content_maintype() == "text" else notice)[:_MOST_CHARACTERS].replace("\r", "")
    if part.get_content_subtype() == "html":
        text = html.unescape(re.sub(r"<[^<>@]*>", " ", text))
    return _COPY.split(text, maxsplit=1)[0]


def is_a_delay(notice: Email, words: str) -> bool:
    words = " ".join(words.split())
    return bool(_DELAY_SUBJECT.search(header(notice, "Subject")) or _DELAY.search(words)) and not _GIVEN_UP.search(
        words
    )


def final_reply(words: str) -> str:
    """The line that quotes a permanent refusal, from its code, or nothing."""
    found = _FINAL_REPLY.search(words)
    return found[0] if found else ""


def named(notice: Email, words: str) -> frozenset[str]:
    """The addresses in its words, other than its own sender's and ours."""
    others = addresses_in(words) - addresses_in(f"{header(notice, 'From')} {header(notice, 'To')}")
    return frozenset(address for address in others if not _SERVER.match(address))


def suspected(notice: Email, words: str) -> frozenset[str]:
    """flufl.bounce knows many servers' forms, but takes some delays for failures, so it only aims an alert."""
    found: list[str] = []
    # Its detectors raise whatever a damaged email leads them to.
    with suppress(Exception):
        found = [each.decode("latin-1") for addresses in all_failures(notice) for each in addresses]
    return addresses_in(" ".join(found)) or named(notice, words)


def header(email: Email, name: str) -> str:
    text = str(email.get(name, ""))[:2000]
    with suppress(HeaderParseError, LookupError, ValueError):
        text = str(make_header(decode_header(text)))
    return " ".join(text.split())


def text_of(part: Email) -> str:
    held = part.get_payload(decode=True)
    return held.decode(errors="replace") if isinstance(held, bytes) else ""
