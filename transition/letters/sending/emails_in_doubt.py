"""A person's word on an email that may not have left, or that is stuck."""

from contextlib import suppress
from uuid import UUID

from django.db.models import QuerySet

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.models import Role
from customers.readings.integrity import DamagedReadings
from notifications.models import Channel, Message, Status
from transition.letters import letter_queue
from transition.letters.sending import emailing, restored, sent_or_returned
from transition.models import Letter
from transition.workflow.site_cases import SiteCases

MOST_AT_ONCE = 200
_SETTLED = "That message is no longer in doubt."


def confirm_it_left(message_id: UUID, actor: Actor) -> None:
    """Any reply time runs from today, which can only favour the customer."""
    detail = f"{actor.label} found that it had left."
    message = _held(message_id, actor)
    _keep_a_copy(Message.objects.filter(pk=message_id), actor)
    if not message.is_letter:
        _change(message_id, Status.UNKNOWN, status=Status.SENT, sent_at=actor.now, detail=detail)
        return

    def left(site_cases: SiteCases, letter: Letter) -> None:
        if letter.message.status != Status.UNKNOWN or letter.message.rendition is None:
            raise Refusal(_SETTLED)
        sent_or_returned.sent(site_cases, letter, letter.message.rendition, actor.now, detail)

    sent_or_returned.with_each(sent_or_returned.left_with(message_id), actor, left)


def send_again(message_id: UUID, actor: Actor) -> None:
    """It keeps its Message-ID, so that a mail program can drop a second copy."""
    again = {
        "status": Status.WAITING,
        "due_at": actor.now,
        "rendition": None,
        "detail": f"{actor.label} chose to send it again.",
    }
    if not _held(message_id, actor).is_letter:
        _change(message_id, Status.UNKNOWN, **again)
        return

    def queue(site_cases: SiteCases, letter: Letter) -> None:
        letter_queue.may_have_left(site_cases, letter)
        _change(letter.pk, Status.UNKNOWN, **again)
        letter.message.status = Status.WAITING
        for case in sent_or_returned.addressed(site_cases, letter):
            site_cases.record(case, "letter_again", f"{letter} may not have left, and is to be sent again.")

    sent_or_returned.with_each(sent_or_returned.left_with(message_id), actor, queue)


def doubted_by_restore(actor: Actor) -> QuerySet[Message]:
    doubted = Message.objects.filter(status=Status.UNKNOWN, detail=restored.WHY)
    held = doubted.values_list("distributor", flat=True).distinct()
    return doubted.filter(distributor__in=[pk for pk in held if actor.holds(Role.OFFICER, pk)])


def send_restored_again(actor: Actor) -> int:
    """The oldest `MOST_AT_ONCE` of those that a restore put in doubt."""
    done = 0
    for pk in list(doubted_by_restore(actor).order_by("created_at").values_list("pk", flat=True)[:MOST_AT_ONCE]):
        with suppress(Refusal):  # A colleague has decided on it meanwhile.
            send_again(pk, actor)
            done += 1
    return done


def post_instead(message_id: UUID, actor: Actor) -> None:
    def give_up(site_cases: SiteCases, letter: Letter) -> None:
        if letter.message.channel != Channel.EMAIL or letter.message.status not in (Status.WAITING, Status.UNKNOWN):
            raise Refusal("That email is no longer waiting.")
        sent_or_returned.undelivered(site_cases, letter, Status.FAILED, f"{actor.label} gave up on this address.")

    sent_or_returned.with_each(sent_or_returned.same_fate(message_id), actor, give_up)


def keep_copies(actor: Actor) -> None:
    """A restore loses the words of what left after its backup. Today's stand in for them."""
    _keep_a_copy(Message.objects.all(), actor)


def _keep_a_copy(messages: QuerySet[Message], actor: Actor) -> None:
    lacking = messages.filter(status=Status.UNKNOWN, rendition=None)
    for message in lacking.select_related("distributor"):
        with suppress(DamagedReadings):
            lacking.filter(pk=message.pk).update(rendition=emailing.render(message, actor.today))


def _held(message_id: UUID, actor: Actor) -> Message:
    message = Message.objects.get(pk=message_id)
    actor.require(Role.OFFICER, message.distributor_id)
    return message


def _change(message_id: UUID, expected: Status, **changes: object) -> None:
    if not Message.objects.filter(pk=message_id, status=expected).update(**changes):
        raise Refusal(_SETTLED)
