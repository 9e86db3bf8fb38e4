"""One timeline of a case's events, letters, replies and notes."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from customers.common.words import UK, day, number
from notifications.models import Channel, Message, Status
from transition.models import Case, Letter
from transition.models.letters import was_sent_by_hand

_UNSENT: dict[str, str] = {
    Status.CANCELLED: "It was cancelled, and is not known to have left.",
    Status.FAILED: "It could not be delivered.",
    Status.UNKNOWN: "It is not known whether it left.",
}


class Entry(NamedTuple):
    at: datetime
    by: str
    text: str
    #: The state that it brought the case to, if it moved.
    state: str = ""
    link: tuple[str, str] | None = None


def timeline(case: Case) -> list[Entry]:
    """Newest first."""
    entries = [Entry(e.at, e.by, e.text, e.to_state if e.to_state != e.from_state else "") for e in case.events.all()]
    for reply in case.point.site.replies.all():
        figure = f" of {number(reply.mic_kva)} kVA" if reply.mic_kva else ""
        came = f" It came on {day(reply.received_on)}." if reply.received_on else ""
        entries.append(Entry(reply.at, reply.given_by, f"{reply}{figure}.{came} {reply.words}".strip()))
    for letter in letters_of(case):
        page = (str(letter), f"/letters/{letter.pk}/")
        entries += [Entry(at, "Letter", text, link=page) for at, text in _days_of(letter.message)]
    for note in case.notes.all():
        link = (note.file_name, f"/cases/{case.mpan}/attachments/{note.pk}/") if note.file else None
        entries.append(Entry(note.at, f"Note by {note.by}", note.text, link=link))
    return sorted(entries, key=lambda entry: entry.at)[::-1]


def _days_of(message: Message) -> Iterator[tuple[datetime, str]]:
    """That it came back is in the case's events, on the day that Part4 learnt of it."""
    if message.sent_at is None and was_sent_by_hand(message):
        return
    if message.sent_at is None:
        yield message.created_at, f"Queued. {fate(message)}"
    elif was_sent_by_hand(message):
        yield message.sent_at, fate(message)
    else:
        yield message.created_at, "Queued."
        yield max(message.sent_at, message.created_at), fate(message)


def fate(message: Message) -> str:
    """What has become of a letter."""
    if message.sent_at is None:
        return _UNSENT.get(message.status, "It is held." if message.held else "It has not been sent yet.")
    how = "Emailed" if message.channel == Channel.EMAIL else "Posted"
    how = "Sent before Part4," if was_sent_by_hand(message) else how
    sent = f"{how} on {day(message.sent_at.astimezone(UK).date())}."
    return sent if message.status == Status.SENT else f"{sent} It came back undelivered."


def letters_of(case: Case) -> list[Letter]:
    letters = Letter.objects.filter(site=case.point.site_id, mpans__contains=case.mpan)
    return list(letters.select_related("message").order_by("message__created_at"))
