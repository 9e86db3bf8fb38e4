"""The print queue: a person downloads letters, posts them and says so."""

from collections.abc import Sequence
from datetime import date, datetime, time
from uuid import UUID

from django.db import transaction

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.common.words import UK, day
from customers.models import Role
from notifications import outbox
from notifications.models import Channel, Message, Rendition
from transition.letters.sending import emailing, sent_or_returned
from transition.rules.working_days import add_working_days

#: The working days within which a printed letter must be posted (choice).
FRESH_DAYS = 5


def print_letter(message_id: UUID, actor: Actor) -> Rendition:
    """The letter as it stands today. It still counts as unsent."""
    message = _in_queue(message_id)
    actor.require(Role.OFFICER, message.distributor_id)
    if not message.to_address:
        raise Refusal("There is no address to post it to. Add the customer's address or email first.")
    rendition = emailing.render(message, actor.today)
    with transaction.atomic():
        message.renditions.filter(dated=actor.today).update(printed=False)
        message.renditions.filter(pk=rendition.pk).update(printed=True)
    return rendition


def mark_posted(message_ids: Sequence[UUID], actor: Actor, on: date) -> None:
    """What is kept as sent is the copy last printed on or before that day."""
    if on > actor.today:
        raise Refusal(f"A letter cannot be marked as posted on {day(on)}, which is in the future.")
    at = actor.now if on == actor.today else datetime.combine(on, time(12), UK)
    with transaction.atomic():
        for message_id in (
            Message.objects.filter(pk__in=message_ids).order_by("letter__site").values_list("pk", flat=True)
        ):
            with sent_or_returned.open_letter(message_id, actor) as (site_cases, letter):
                printed = _in_queue(message_id).renditions.filter(printed=True, dated__lte=on).order_by("dated").last()
                if printed is None:
                    raise Refusal(
                        f"The letter for {letter.mpans[0]} had not been downloaded by {day(on)}. Download it first."
                    )
                if add_working_days(printed.dated, FRESH_DAYS, site_cases.policy.distributor.nation) < on:
                    raise Refusal(
                        f"The letter for {letter.mpans[0]} is dated {day(printed.dated)}, which is too long ago. "
                        "Give the day on which it was posted, or print it again."
                    )
                letter.message.channel = Channel.POST
                sent_or_returned.sent(site_cases, letter, printed, at, f"Marked as posted by {actor.label}.")


def _in_queue(message_id: UUID) -> Message:
    message = Message.objects.filter(outbox.to_print(), pk=message_id).first()
    if message is None:
        raise Refusal("That letter is no longer waiting to be posted.")
    return message
