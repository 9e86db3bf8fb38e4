"""What a customer does through their reply link, and taking a link away."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.template.loader import render_to_string

from customers.actors import Actor
from customers.common.errors import Refusal
from notifications import outbox
from notifications.models import Rendition, Status
from transition.letters import letter_queue
from transition.letters.addressing import Addressee
from transition.letters.sending import sent_or_returned
from transition.models import Case, Flag, Letter, Reply, ReplyLink
from transition.rules.follow_ups import FollowUpKind
from transition.rules.states import SETTLING, Settlement, State
from transition.workflow.derived import waiting
from transition.workflow.intake.events import occupiers
from transition.workflow.locking import Stale, open_case, open_sites
from transition.workflow.operation import Operation
from transition.workflow.settlements import agreeing
from transition.workflow.settlements.agreeing import Answer
from transition.workflow.site_cases import SiteCases


class SiteAnswer(NamedTuple):
    link: ReplyLink
    answer: Answer
    seen_mic_kva: Decimal | None


def reply(link: ReplyLink, answer: Answer, seen_mic_kva: Decimal | None) -> None:
    reply_for_sites([SiteAnswer(link, answer, seen_mic_kva)])


def reply_for_sites(given: Sequence[SiteAnswer]) -> None:
    """All of them are taken, or none. Each needs a link of its own site that still works."""
    by_site = {each.link.letter.site_id: each for each in given}
    label = "The customer's agent" if given[0].link.agent_id else "The customer"
    with open_sites(by_site, Operation(Actor(label, roles={}, site_ids=frozenset(by_site))), guests=True) as locked:
        links = ReplyLink.objects.select_related("letter__site", "agent").in_bulk([each.link.pk for each in given])
        to_acknowledge = []
        for site_cases in locked:
            link, answer, seen_mic_kva = by_site[site_cases.site.pk]
            if link.pk not in links or not links[link.pk].works_on(site_cases.today):
                raise Refusal("This link no longer works.")
            to = Addressee.of(link.letter.message) if link.letter.is_copy else letter_queue.best_way(site_cases)
            if _take(site_cases, link, replace(answer, by_agent=bool(link.agent_id)), seen_mic_kva):
                to_acknowledge.append((site_cases, answer, to))
        if to_acknowledge:
            _acknowledge(*to_acknowledge[0], [site_cases.cases[0].mpan for site_cases, *_ in to_acknowledge])


def _take(site_cases: SiteCases, link: ReplyLink, answer: Answer, seen_mic_kva: Decimal | None) -> bool:
    """Whether to acknowledge it. An agreement is confirmed by a letter of its own."""
    letter = next(letter for letter in site_cases.letters if letter.pk == link.letter_id)
    if answer.kind == Reply.Kind.MOVED_OUT:
        agreeing.keep_answer(site_cases, replace(answer, mic_kva=None))
        occupiers.moved_out(site_cases)
        return True
    sent_or_returned.answered(site_cases, letter, copy_with_code(letter))
    if answer.kind == Reply.Kind.COMMENTS:
        _take_comment(site_cases, sent_or_returned.addressed(site_cases, letter)[0], answer)
        return True
    case = next((c for c in site_cases.in_state(*agreeing.OPEN_TO_REPLY) if c.mpan in letter.mpans), None)
    if case is None or case.mic_kva != seen_mic_kva:
        raise Stale("Things have changed since you opened this page. Please read it again.")
    is_repeat = answer.kind == Reply.Kind.AGREES or answer.mic_kva == case.mic_kva
    if is_repeat and case.settlement == Settlement.AGREED:
        return False
    agreeing.take_reply(site_cases, case, answer)
    return bool(case.state == State.DISPUTED)


def _take_comment(site_cases: SiteCases, case: Case, answer: Answer) -> None:
    """Silence settles nothing until somebody has dealt with it."""
    agreeing.keep_answer(site_cases, replace(answer, mic_kva=None))
    site_cases.record(case, "reply", "The customer sent a question or a comment, by the reply link.")
    case.erased = False
    if all(each.closed_at for each in waiting.on_site(site_cases, FollowUpKind.CALL_BACK)):
        waiting.new_follow_up(site_cases, case, FollowUpKind.CALL_BACK, why="Read what they wrote, and answer it")


def copy_with_code(letter: Letter) -> Rendition | None:
    """The copy that whoever holds the letter's code is taken to have read."""
    return letter_queue.copy_at_large(letter) or letter.message.renditions.order_by("dated", "pk").last()


@transaction.atomic
def revoke_links(mpan: str, actor: Actor) -> None:
    """The last letter reached the wrong person, so it counts as undelivered, for every site that it was about."""
    with open_case(mpan, actor) as (site_cases, case):
        if not ReplyLink.objects.filter(letter__site=site_cases.site, revoked=False).update(revoked=True):
            return
        site_cases.record(case, "links_revoked", "The site's reply links were revoked.")
        astray = _astray(site_cases)
        together = [pk for letter in astray for pk in sent_or_returned.left_with(letter.pk)[1:]]
        for letter in astray:
            _reached_the_wrong_person(site_cases, letter)
        _doubt_answers(site_cases)
    sent_or_returned.with_each(together, actor, _reached_the_wrong_person)


def _reached_the_wrong_person(site_cases: SiteCases, letter: Letter) -> None:
    way = Addressee.of(letter.message).way
    same_way = [each for each in site_cases.letters if Addressee.of(each.message).way == way]
    ReplyLink.objects.filter(letter__in=same_way).update(revoked=True)
    sent_or_returned.undelivered(site_cases, letter, Status.RETURNED, "It reached the wrong person.")
    _doubt_answers(site_cases)


def _doubt_answers(site_cases: SiteCases) -> None:
    if any(reply.via == Reply.Via.LINK for reply in site_cases.replies):
        text = "An answer came by a link that has been revoked. Check that it was the customer's."
        for case in site_cases.in_state(*SETTLING):
            site_cases.flag(case, Flag.Kind.WHOSE_ANSWER, text)


def _astray(site_cases: SiteCases) -> list[Letter]:
    """The last letter, after any notice that went the same way and on which a MIC is still being settled."""
    sent = [each for each in site_cases.letters if each.message.status == Status.SENT and not each.is_copy]
    if not (last := max(sent, key=lambda letter: letter.message.created_at, default=None)):
        return []
    open_notices, way = {case.notice_id for case in site_cases.in_state(*SETTLING)}, Addressee.of(last.message).way
    notices = [each for each in sent if each.pk in open_notices - {last.pk} and Addressee.of(each.message).way == way]
    return [*notices, last]


def _acknowledge(site_cases: SiteCases, answer: Answer, to: Addressee, mpans: list[str]) -> None:
    if to.email and outbox.has_mail_server():
        distributor, lead = site_cases.policy.distributor, site_cases.cases[0]
        context = {"answer": answer, "distributor": distributor, "mpan": lead.mpan, "mpans": mpans}
        text = render_to_string(f"emails/{'replies' if mpans[1:] else 'reply'}_received.txt", context)
        key = f"site:{site_cases.site.pk}:received:{lead.version}"
        outbox.email(key, "received", distributor.pk, to.email, "We have your reply", text, site_cases.work.now)
