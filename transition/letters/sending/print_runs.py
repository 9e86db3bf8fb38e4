"""Printing and posting letters in batches."""

from collections.abc import Callable
from datetime import date

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.models import Role
from customers.readings.integrity import DamagedReadings
from notifications import outbox
from notifications.models import Message, PrintRun, Rendition, Status
from transition.letters.sending import posting

MOST_LETTERS = 200


def not_yet_batched(distributor_id: str) -> QuerySet[Message]:
    batched = Rendition.objects.filter(message=OuterRef("pk"), printed=True, print_run__isnull=False)
    return Message.objects.filter(outbox.to_print(), ~Exists(batched), distributor=distributor_id).exclude(
        to_address=""
    )


def start(distributor_id: str, actor: Actor, left_out: Callable[[str], object] = lambda _: None) -> PrintRun:
    """The oldest letters that are in no other batch. `left_out` is told why any of them cannot be printed."""
    actor.require(Role.OFFICER, distributor_id)
    printed = []
    for pk in not_yet_batched(distributor_id).order_by("created_at").values_list("pk", flat=True)[:MOST_LETTERS]:
        try:
            printed.append(posting.print_letter(pk, actor).pk)
        except DamagedReadings as error:
            left_out(f"A letter is left out. {error}")
        except Refusal:
            continue  # Its case has moved on meanwhile.
    with transaction.atomic():
        run = PrintRun.objects.create(distributor_id=distributor_id, at=actor.now, by=actor.label)
        if not Rendition.objects.filter(pk__in=printed, print_run=None).update(print_run=run):
            raise Refusal("No letters are waiting to be printed.")
    return run


def still_to_post(run: PrintRun) -> QuerySet[Rendition]:
    return run.renditions.filter(printed=True, message__status=Status.WAITING).order_by("pk")


def mark_posted(run: PrintRun, actor: Actor, on: date) -> int:
    actor.require(Role.OFFICER, run.distributor_id)
    with transaction.atomic():
        if not PrintRun.objects.filter(pk=run.pk, posted_on=None).update(posted_on=on):
            raise Refusal("This batch has already been marked as posted.")
        ids = list(still_to_post(run).values_list("message", flat=True))
        posting.mark_posted(ids, actor, on)
    return len(ids)


def discard(run: PrintRun, actor: Actor) -> None:
    """Its letters go back to the queue."""
    actor.require(Role.OFFICER, run.distributor_id)
    if run.posted_on:
        raise Refusal("This batch has already been marked as posted.")
    run.delete()
