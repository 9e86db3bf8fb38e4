"""The print queue: a person downloads letters, posts them and says so."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, time
from itertools import count
from uuid import UUID

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet

from customers.actors import Actor
from customers.common.bulk import batches
from customers.common.errors import Refusal
from customers.common.words import UK, day
from customers.models import Role
from notifications import outbox
from notifications.models import Channel, Message, Rendition, Status
from transition.letters import gathering
from transition.letters.lookups import Lookups
from transition.letters.sending import sent_or_returned
from transition.letters.sending.rendering import render_together
from transition.models import Letter
from transition.rules.working_days import add_working_days
from transition.workflow.site_cases import SiteCases

#: The working days within which a printed letter must be posted (choice).
FRESH_DAYS = 5


def print_letter(message_id: UUID, actor: Actor) -> Rendition:
    """The letter as it stands today. It still counts as unsent."""
    return print_envelope(message_id, actor, Lookups())[0]


def print_envelope(message_id: UUID, actor: Actor, lookups: Lookups) -> list[Rendition]:
    """As `print_letter`, with the letters that can go with it and are in no batch."""
    lead = _in_queue(message_id)
    actor.require(Role.OFFICER, lead.distributor_id)
    if not lead.to_address:
        raise Refusal("There is no address to post it to. Add the customer's address or email first.")
    messages = [lead, *_companions(lead)]
    renditions = render_together(messages, actor.today, lookups)
    with transaction.atomic():
        Rendition.objects.filter(message__in=messages, dated=actor.today).update(printed=False)
        Rendition.objects.filter(pk__in=[rendition.pk for rendition in renditions]).update(printed=True)
    return renditions


def _companions(lead: Message) -> Iterable[Message]:
    if not lead.letter.site.customer_id:
        return []
    last = lead.renditions.filter(printed=True, bundle__isnull=False).order_by("dated").values("bundle").last()
    as_before = Q(pk__in=Rendition.objects.filter(**last).values("message")) if last else Q(pk=lead.pk)
    return gathering.with_it(lead, outbox.to_print() & (~is_batched() | as_before), by_post=True)


def fit_to_post() -> QuerySet[Rendition]:
    """Printed, and still wanted as printed. One sheet cannot be taken out of a letter about several sites."""
    is_good = Q(printed=True, message__status__in=[Status.WAITING, Status.SENT])
    spoilt = Rendition.objects.filter(~is_good, bundle__isnull=False).values("bundle")
    return Rendition.objects.filter(
        Q(bundle=None) | ~Q(bundle__in=spoilt), printed=True, message__status=Status.WAITING
    )


def is_batched() -> Q:
    return Q(Exists(fit_to_post().filter(message=OuterRef("pk"), print_run__isnull=False)))


def mark_posted(
    message_ids: Sequence[UUID], actor: Actor, on: date, report: Callable[[float], None] = lambda _: None
) -> None:
    """What is kept as sent is the copy last printed on or before that day. All that shared its envelope went too."""
    if on > actor.today:
        raise Refusal(f"A letter cannot be marked as posted on {day(on)}, which is in the future.")
    at = actor.now if on == actor.today else datetime.combine(on, time(12), UK)
    ids, done = _with_companions(message_ids, on), count(1)

    def posted(site_cases: SiteCases, letter: Letter) -> None:
        printed = _printed_by(on).filter(message=_in_queue(letter.pk)).defer("document", "text").last()
        if printed is None:
            raise Refusal(f"The letter for {letter.mpans[0]} had not been downloaded by {day(on)}. Download it first.")
        if add_working_days(printed.dated, FRESH_DAYS, site_cases.policy.distributor.nation) < on:
            raise Refusal(
                f"The letter for {letter.mpans[0]} is dated {day(printed.dated)}, which is too long ago. "
                "Give the day on which it was posted, or print it again."
            )
        letter.message.channel = Channel.POST
        sent_or_returned.sent(site_cases, letter, printed, at, f"Marked as posted by {actor.label}.")
        report(next(done) / len(ids))

    sent_or_returned.with_each(ids, actor, posted)


def _printed_by(on: date) -> QuerySet[Rendition]:
    return Rendition.objects.filter(printed=True, dated__lte=on).order_by("dated")


def _with_companions(message_ids: Sequence[UUID], on: date) -> set[UUID]:
    found = set(message_ids)
    for some in batches(message_ids, 900):
        bundles = dict(_printed_by(on).filter(message__in=some).values_list("message", "bundle")).values()
        shared = _printed_by(on).filter(bundle__in=set(bundles) - {None}).values("message")
        found.update(Message.objects.filter(outbox.to_print(), pk__in=shared).values_list("pk", flat=True))
    return found


def _in_queue(message_id: UUID) -> Message:
    message = Message.objects.filter(outbox.to_print(), pk=message_id).select_related("letter__site").first()
    if message is None:
        raise Refusal("That letter is no longer waiting to be posted.")
    return message
