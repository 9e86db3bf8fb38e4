"""Printing and posting letters in batches."""

from collections.abc import Callable, Iterator
from datetime import date
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet

from customers.actors import Actor
from customers.common.bulk import batches
from customers.common.errors import Refusal
from customers.files.export import Row
from customers.models import Role
from customers.readings.integrity import DamagedReadings
from notifications import outbox, pdf
from notifications.models import Message, PrintRun, Rendition
from transition.letters.lookups import Lookups
from transition.letters.sending import posting

#: How many letters one of a batch's PDFs holds.
MOST_LETTERS = 200
ADDRESS_HEADINGS = ("part", "letter", "name", *(f"address_{n}" for n in range(1, 6)), "large_print", "mpans")
Report = Callable[[float], None]


def not_yet_batched(distributor_id: str) -> QuerySet[Message]:
    waiting = Message.objects.filter(outbox.to_print(), ~posting.is_batched(), distributor=distributor_id)
    return waiting.exclude(to_address="")


def start(
    distributor_id: str,
    actor: Actor,
    left_out: Callable[[str], object] = lambda _: None,
    report: Report = lambda _: None,
) -> PrintRun:
    """Every letter that is in no other batch. `left_out` is told why any of them cannot be printed."""
    actor.require(Role.OFFICER, distributor_id)
    printed: dict[UUID, int] = {}
    lookups = Lookups()
    waiting = list(not_yet_batched(distributor_id).order_by("created_at", "key").values_list("pk", flat=True))
    for pk in (pk for pk in waiting if pk not in printed):
        try:
            printed |= {each.message_id: each.pk for each in _print(pk, actor, lookups)}
        except DamagedReadings as error:
            left_out(f"A letter is left out. {error}")
        except Refusal:
            continue  # Its case has moved on meanwhile.
        report(len(printed) / len(waiting))
    with transaction.atomic():
        run = PrintRun.objects.create(distributor_id=distributor_id, at=actor.now, by=actor.label)
        free = (Rendition.objects.filter(pk__in=some, print_run=None) for some in batches(printed.values(), 900))
        if not sum(renditions.update(print_run=run) for renditions in free):
            raise Refusal("No letters are waiting to be printed.")
    return run


def _print(message_id: UUID, actor: Actor, lookups: Lookups) -> list[Rendition]:
    try:
        return posting.print_envelope(message_id, actor, lookups)
    except DamagedReadings:
        # The site is flagged by now, so if it is another's, the envelope is made without it.
        return posting.print_envelope(message_id, actor, lookups)


def still_to_post(run: PrintRun) -> QuerySet[Rendition]:
    return posting.fit_to_post().filter(print_run=run).order_by("pk")


def parts(run: PrintRun) -> dict[int, list[int]]:
    """By number, the rendition that stands for each envelope. One that is taken out moves no other to a new part."""
    envelopes = {bundle or -pk: pk for pk, bundle in run.renditions.order_by("pk").values_list("pk", "bundle")}
    wanted = set(still_to_post(run).values_list("pk", flat=True))
    numbered = enumerate(batches(envelopes.values(), MOST_LETTERS), 1)
    return {number: kept for number, ids in numbered if (kept := [pk for pk in ids if pk in wanted])}


def letters_in(ids: list[int]) -> QuerySet[Rendition]:
    return Rendition.objects.filter(pk__in=ids).select_related("bundle", "message__letter").order_by("pk")


def part_as_pdf(ids: list[int]) -> bytes:
    """The stored PDFs themselves, so that what is printed is what is kept."""
    return pdf.joined(letter.whole.pdf for letter in letters_in(ids))


def addresses(run: PrintRun) -> Iterator[Row]:
    """For a mailing house, in the order of the PDFs."""
    for part, ids in parts(run).items():
        for number, letter in enumerate(letters_in(ids), 1):
            document = letter.whole.document
            lines = [*document["recipient_lines"], *[""] * 5][:6]
            mpans = "" if letter.bundle_id else " ".join(letter.message.letter.mpans)
            cells = [part, number, *lines, "yes" if document.get("large_print") else "no", mpans]
            yield dict(zip(ADDRESS_HEADINGS, cells, strict=True))


def mark_posted(run: PrintRun, actor: Actor, on: date, report: Report = lambda _: None) -> int:
    actor.require(Role.OFFICER, run.distributor_id)
    with transaction.atomic():
        if not PrintRun.objects.filter(pk=run.pk, posted_on=None).update(posted_on=on):
            raise Refusal("This batch has already been marked as posted.")
        ids = list(still_to_post(run).values_list("message", flat=True))
        posting.mark_posted(ids, actor, on, report)
    return len(ids)


def discard(run: PrintRun, actor: Actor) -> None:
    """Its letters go back to the queue."""
    actor.require(Role.OFFICER, run.distributor_id)
    if run.posted_on:
        raise Refusal("This batch has already been marked as posted.")
    run.delete()
