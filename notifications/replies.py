"""Whose fault a mail server's refusal is, by its enhanced status code (RFC 3463) and, failing that, its words."""

import re
from enum import Enum, auto


class Blame(Enum):
    #: The address will never take it.
    ADDRESS = auto()
    #: Something about this one email, or its address for the present.
    MESSAGE = auto()
    #: Our account, our settings or the server. The next email would fare no better.
    SENDER = auto()


_STATUS = re.compile(r"(?<![\d.])[45]\.\d{1,3}\.\d{1,3}(?!\.?\d)")
_ADDRESS = re.compile(r"[^\s<>]+@[^\s<>]+")
_MAILBOX = re.compile(r"(?<![\w.+'&-])\w[\w.+'&=#%!$*/?^~-]{0,63}@[\w-]+(?:\.[\w-]+)+")
#: No such mailbox, no such domain, bad syntax, moved, and a domain that takes no mail.
_BAD_ADDRESS = ("1.1", "1.2", "1.3", "1.6", "1.10")
_ABOUT_US = re.compile(r"relay|sender|send ?as|sending|submission|authenticat|daily|rate limit|too many|block", re.I)
#: Any other fault of the address, an ambiguous or a reserved one, and no route to its domain.
_BAD_AT_RECIPIENT = ("1.0", "1.4", "1.5", "4.4")
_WHO_SENDS = re.compile(r"sender|send ?as|authenticat", re.I)
_NOBODY = re.compile(
    r"(no such|unknown|invalid) (user|mailbox|recipient)"
    r"|(user|mailbox|recipient) (is )?(unknown|not found|does not exist|doesn't exist)",
    re.I,
)
#: In a bounce, these come from the sender's own provider, or are about the sender's domain.
_OUR_BOUNCES = re.compile(r"5\.(1\.(7|8|90)|2\.25\d|4\.5|7\.(2[3-7]|23[23]|5[01]\d|60|64|7\d\d))")
_REMEDIES = (
    (
        r"SendAs|send as|5\.7\.60\b",
        "Give the mailbox that signs in Send As rights over the From address, or set PART4_FROM_EMAIL to that mailbox.",
    ),
    (r"5\.2\.25[1-5]\b", "The provider has throttled the mailbox after repeated errors. Mend their cause, and wait."),
    (r"5\.2\.2\b", "The sending mailbox is full, as it keeps a copy of each letter. Empty its Sent Items."),
    (
        r"quota|limit|5\.4\.5\b|4\.3\.2\b",
        "A sending limit has been reached. Lower PART4_EMAILS_A_MINUTE or PART4_EMAILS_A_DAY if it keeps happening.",
    ),
    (
        r"5\.7\.139\b|5\.7\.30\b",
        "The provider does not allow this way of signing in. Turn SMTP AUTH on for the mailbox and use OAuth, "
        "or use a relay.",
    ),
    (r"relay|5\.7\.64\b", "The server does not relay for this machine. Allow its address there, or sign in."),
    (r"OAuth token", "Check the PART4_SMTP_OAUTH_ variables, and whether the client secret has expired."),
    (r"certificate", "Use the name that is on the server's certificate, or add its authority with SSL_CERT_FILE."),
    (r"STARTTLS|SSL", "Check EMAIL_URL: smtp+tls:// suits port 587, and smtp+ssl:// suits port 465."),
    (
        r"said: 53\d|authenticat",
        "Check the name and password in EMAIL_URL or, with OAuth, that the application may use that mailbox.",
    ),
    (r"sender's address", "Correct PART4_FROM_EMAIL, or the distributor's address under Settings."),
    (r"could not be reached", "Check the host, port and scheme in EMAIL_URL, and any firewall on the way."),
)


def status_in(text: str) -> str:
    """The first enhanced status code, or nothing."""
    found = _STATUS.search(text)
    return found[0] if found else ""


def blame(code: int, text: str, at_recipient: bool) -> Blame:
    """For a refusal of RCPT, or else of the email itself. What is not plainly the recipient's is taken as ours."""
    words, final = _ADDRESS.sub("", text), code >= 500
    subject = status_in(words[:12])[2:]
    if code in (421, 530) or "sender address" in words.lower():
        return Blame.SENDER
    if subject in _BAD_ADDRESS or (at_recipient and _NOBODY.search(words) and not _WHO_SENDS.search(words)):
        return Blame.ADDRESS if final else Blame.MESSAGE
    if _ABOUT_US.search(words):
        return Blame.SENDER
    # Exchange Online gives 5.4.1 for an address that is not in its directory. Under 5.7.1, Postfix says the same
    # words to a client that it does not trust.
    is_unlisted = subject == "4.1" and "recipient address rejected" in words.lower()
    if subject == "2.1" or (at_recipient and (is_unlisted or subject in _BAD_AT_RECIPIENT)):
        return Blame.ADDRESS if final else Blame.MESSAGE
    if subject in ("", "0.0"):
        is_plain = code in (550, 551, 553) and (at_recipient or _NOBODY.search(words))
        return Blame.ADDRESS if is_plain else Blame.SENDER if final else Blame.MESSAGE
    # After the email itself, Exchange Online's "mailbox full" is about the sender's.
    is_full = subject == "2.2" and (at_recipient or not final)
    return Blame.MESSAGE if is_full or subject in ("2.3", "3.4") or subject.startswith("6.") else Blame.SENDER


def is_our_bounce(status: str) -> bool:
    return bool(_OUR_BOUNCES.fullmatch(status))


def remedy(detail: str) -> str:
    """What to do about a fault of ours."""
    words = without_addresses(detail)
    found = (text for pattern, text in _REMEDIES if re.search(pattern, words, re.I))
    return next(found, "Show this reply to whoever runs the mail server.")


def without_addresses(text: str) -> str:
    return _ADDRESS.sub("[address]", text)


def addresses_in(text: str) -> frozenset[str]:
    """In lower case."""
    return frozenset(_MAILBOX.findall(text.lower()))
