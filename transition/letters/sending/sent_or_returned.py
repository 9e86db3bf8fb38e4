"""What follows for a case when a letter leaves, or fails to arrive."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from datetime import date, datetime
from uuid import UUID

from django.db import transaction

from customers.actors import Actor
from customers.common.bulk import batches
from customers.common.errors import Refusal
from customers.common.words import UK, day
from notifications import outbox
from notifications.models import UNSENT, Channel, Message, Rendition, Status
from transition.letters import letter_queue, notified_terms
from transition.letters.kinds import LetterKind
from transition.letters.resending import send_notice_again, was_answered
from transition.models import Case, Flag, Letter
from transition.rules.states import State
from transition.workflow.derived.decisions import mic_held
from transition.workflow.guards import require_reason
from transition.workflow.locking import BATCH, open_sites, take_locks
from transition.workflow.operation import Operation
from transition.workflow.site_cases import SiteCases


@contextmanager
def open_letter(message_id: UUID, actor: Actor) -> Iterator[tuple[SiteCases, Letter]]:
    """The site is locked first and then the message, as everywhere."""
    site_id = Letter.objects.values_list("site", flat=True).get(pk=message_id)
    with open_sites([site_id], Operation(actor), refresh=False) as (site_cases,):
        Message.objects.select_for_update(no_key=True).values("pk").get(pk=message_id)
        yield site_cases, next(letter for letter in site_cases.work.letters[site_id] if letter.pk == message_id)


def with_each(message_ids: Collection[UUID], actor: Actor, step: Callable[[SiteCases, Letter], None]) -> None:
    """As `open_letter` for each, all or none. A site is brought up to date between one of its letters and the next."""
    by_site = defaultdict(list)
    for some in batches(message_ids, 900):
        for pk, site_id in Letter.objects.filter(pk__in=some).order_by("message__created_at").values_list("pk", "site"):
            by_site[site_id].append(pk)
    with transaction.atomic():
        take_locks(by_site)
        for turn in range(max(map(len, by_site.values()), default=0)):
            for site_ids in batches(sorted(pk for pk, held in by_site.items() if held[turn:]), BATCH):
                ids = {by_site[pk][turn] for pk in site_ids}
                with open_sites(site_ids, Operation(actor), refresh=False) as locked_sites:
                    list(Message.objects.filter(pk__in=ids).select_for_update(no_key=True).order_by("pk").values("pk"))
                    for site_cases in locked_sites:
                        letters = site_cases.work.letters[site_cases.site.pk]
                        step(site_cases, next(letter for letter in letters if letter.pk in ids))


def left_with(message_id: UUID) -> list[UUID]:
    """What befalls one letter befalls all that shared its email or envelope, and have so far fared as it has."""
    together = outbox.left_with(Message.objects.get(pk=message_id))
    return [message.pk for message in together if message.status == together[0].status]


def same_fate(message_id: UUID) -> list[UUID]:
    """As `left_with`, but an email that has not been handed over has those that were in its last attempt."""
    message = Message.objects.get(pk=message_id)
    if message.rendition_id or message.channel != Channel.EMAIL:
        return left_with(message_id)
    tried = message.renditions.filter(printed=False).order_by("pk").values_list("bundle", flat=True).last()
    alike = Message.objects.filter(rendition=None, status=message.status, channel=Channel.EMAIL)
    others = alike.filter(renditions__bundle__in=[tried], to_email__iexact=message.to_email).exclude(pk=message_id)
    return [message_id, *others.order_by("key").values_list("pk", flat=True)]


def record_return(message_id: UUID, actor: Actor, reason: str) -> None:
    """A bounce, or post that has come back."""

    def came_back(site_cases: SiteCases, letter: Letter) -> None:
        if letter.message.status != Status.SENT:
            raise Refusal("Only a letter that was sent can come back.")
        undelivered(site_cases, letter, Status.RETURNED, require_reason(reason, "recording it as undelivered"))

    with_each(left_with(message_id), actor, came_back)


def sent(site_cases: SiteCases, letter: Letter, rendition: Rendition, at: datetime, detail: str = "") -> None:
    """Accepted by the mail server, marked as posted, or answered."""
    message, sent_on = letter.message, at.astimezone(UK).date()
    text = f"{letter} {'emailed' if message.channel == Channel.EMAIL else 'posted'} on {day(sent_on)}."
    cases = letter_queue.cases_for(site_cases, letter)
    message.mark_sent(rendition, at, detail)
    message.save()
    if letter.is_copy:
        for case in addressed(site_cases, letter):
            site_cases.record(case, "letter_sent", text)
            site_cases.keep_flags(case, LetterKind.COPY, {})
        return
    site_cases.clear_flags(cases, Flag.Kind.UNDELIVERED)
    if letter.occupancy == site_cases.site.occupancy:
        for agent in site_cases.agents:
            letter_queue.copy_to_agent(site_cases, letter, agent)
        # A copy that release 0.1.0 printed does not say what it tells.
        assumed = {
            notified_terms.TELLS: {case.mpan: notified_terms.tells(site_cases, letter.kind, case) for case in cases}
        }
        notified_terms.sent(site_cases, rendition.facts if rendition.facts.get(notified_terms.TELLS) else assumed)
    for case in addressed(site_cases, letter):
        if case in cases and letter.is_notice:
            _notified(site_cases, case, letter, rendition, sent_on, text)
        elif case in cases and case.state == State.MIC_SETTLED and not case.effective_from and letter.follows_id:
            on = case.no_earlier_than_told(
                site_cases.policy.change_date(sent_on, site_cases.today, case.point.gsp_group)
            )
            site_cases.move(case, f"{text} The MIC takes effect on {day(on)}.", Case.date_change, on)
        else:
            site_cases.record(case, "letter_sent", text)


def _notified(
    site_cases: SiteCases, case: Case, letter: Letter, rendition: Rendition, sent_on: date, text: str
) -> None:
    if letter.kind == LetterKind.STAYS:
        site_cases.move(case, text, Case.stay_aggregated, sent_on, site_cases.today)
    elif letter.kind == LetterKind.EXISTING:
        site_cases.move(case, text, Case.keep_existing_mic, sent_on, site_cases.today)
    else:
        # The customer has the full time from sending, and never less than the letter says.
        policy, group = site_cases.policy, case.point.gsp_group
        reply_by = max(policy.reply_date(sent_on, group), date.fromisoformat(rendition.facts["reply_by"]))
        remind_on = policy.reminder_date(reply_by, group)
        site_cases.move(case, f"{text} The reply date is {day(reply_by)}.", Case.propose, sent_on, reply_by, remind_on)


def answered(site_cases: SiteCases, letter: Letter, copy: Rendition | None) -> None:
    """An answer proves that a letter arrived, though nobody has said that it left."""
    if copy and letter.message.status in UNSENT and letter_queue.cases_for(site_cases, letter):
        if letter.message.status == Status.WAITING and copy.printed:
            letter.message.channel = Channel.POST
        sent(site_cases, letter, copy, site_cases.work.now, "The customer's answer shows that it arrived.")


def undelivered(site_cases: SiteCases, letter: Letter, status: Status, detail: str) -> None:
    """It is sent again another way, and no reply date runs meanwhile. A notice that was answered did arrive."""
    message, text = letter.message, f"{letter} was not delivered."
    if status == Status.FAILED:
        letter_queue.may_have_left(site_cases, letter)
    elif message.rendition and letter.occupancy == site_cases.site.occupancy:
        notified_terms.came_back(site_cases, message.rendition.facts)
    message.mark(status, detail)
    message.save()
    letter.links.update(revoked=True)
    site_cases.clear_flags(site_cases.cases, Flag.Kind.MAY_NOT_HAVE_ARRIVED, cause=Flag.bounce_of(letter.pk))
    cases = addressed(site_cases, letter) if letter.occupancy == site_cases.site.occupancy else []
    for case in addressed(site_cases, letter):
        site_cases.record(case, "undelivered", text)
    if letter.is_notice or letter.kind == LetterKind.REMINDER:
        cases = [case for case in cases if case.notice_id == (letter.follows_id or letter.pk)]
        _notice_did_not_arrive(site_cases, letter, cases)
    elif letter.kind not in (*Letter.UPDATES, LetterKind.COPY) and (
        cases := letter_queue.cases_for(site_cases, letter)
    ):
        letter_queue.write(site_cases, letter.kind, cases)
        for case in cases:
            if letter.kind == LetterKind.DETERMINED and _is_first_word(site_cases, letter, case):
                site_cases.move(case, "The change waits until the customer has been told.", Case.date_change, None)
    for case in cases:
        if letter.is_copy:
            site_cases.flag(
                case, Flag.Kind.UNDELIVERED, f"{text} Check where it was sent.", f"{letter.kind}:{letter.pk}"
            )
        else:
            site_cases.flag(case, Flag.Kind.UNDELIVERED, f"{text} Check the customer's details.")


def _notice_did_not_arrive(site_cases: SiteCases, letter: Letter, cases: list[Case]) -> None:
    """A reminder goes the way that its notice went, so if it comes back, the notice cannot be taken to have arrived."""
    notice = next(
        each for each in site_cases.work.letters[site_cases.site.pk] if each.pk == (letter.follows_id or letter.pk)
    )
    if was_answered(site_cases, notice):
        return
    for case in cases:
        if case.state == State.SITE_SPECIFIC and not _any_arrived(site_cases, case):
            # The MIC is running and no letter has told of it, so one is owed.
            notified_terms.start_afresh(site_cases, case, may_know=True)
    again = [case for case in cases if case.state not in (State.DISPUTED, State.SITE_SPECIFIC)]
    # Sending it again would undo a MIC that an officer has given the site since.
    again = [c for c in again if c.state != State.AGGREGATED or not mic_held(site_cases, c, date.max)]
    for case in again if letter.is_notice else ():
        # A notice that came back told nobody.
        case.first_notified_on = None if case.first_notified_on == case.notified_on else case.first_notified_on
    how = "to go another way" if letter_queue.is_reachable(site_cases) else "and waits for somebody to find an address"
    send_notice_again(site_cases, again, notice.kind, f"The notice is queued again, {how}.")


def _any_arrived(site_cases: SiteCases, case: Case) -> bool:
    return any(each.message.status == Status.SENT and case.mpan in each.mpans for each in site_cases.letters)


def _is_first_word(site_cases: SiteCases, letter: Letter, case: Case) -> bool:
    """Whether a change that is still to come rests on this letter alone."""
    is_news = site_cases.replies or (case.assessment and case.mic_kva != case.assessment.mic_kva)
    is_ahead = case.state == State.MIC_SETTLED and case.effective_from and case.effective_from > site_cases.today
    return bool(is_news and is_ahead) and not was_answered(site_cases, letter)


def addressed(site_cases: SiteCases, letter: Letter) -> list[Case]:
    return [case for case in site_cases.cases if case.mpan in letter.mpans]
