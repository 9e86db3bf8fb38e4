"""What a customer does through their reply link, and taking a link away."""

from dataclasses import replace
from decimal import Decimal

from django.template.loader import render_to_string

from customers.actors import Actor
from customers.common.errors import Refusal
from notifications import outbox
from notifications.models import Rendition
from transition.letters import letter_queue
from transition.letters.addressing import Addressee
from transition.letters.sending import sent_or_returned
from transition.models import Letter, Reply, ReplyLink
from transition.rules.states import Settlement
from transition.workflow.intake.events import occupiers
from transition.workflow.locking import Stale, open_case, open_sites
from transition.workflow.operation import Operation
from transition.workflow.settlements import agreeing
from transition.workflow.settlements.agreeing import Answer
from transition.workflow.site_cases import SiteCases


def reply(link: ReplyLink, answer: Answer, seen_mic_kva: Decimal | None) -> None:
    actor = Actor("The customer", roles={}, site_id=link.letter.site_id)
    with open_sites([link.letter.site_id], Operation(actor), guests=True) as (site_cases,):
        link.refresh_from_db()
        letter = next((letter for letter in site_cases.letters if letter.pk == link.letter_id), None)
        if letter is None or not link.works_on(site_cases.today):
            raise Refusal("This link no longer works.")
        to = letter_queue.best_way(site_cases)
        if answer.kind == Reply.Kind.MOVED_OUT:
            agreeing.keep_answer(site_cases, replace(answer, mic_kva=None))
            occupiers.moved_out(site_cases)
        else:
            sent_or_returned.answered(site_cases, letter, copy_with_code(letter))
            case = next((c for c in site_cases.in_state(*agreeing.OPEN_TO_REPLY) if c.mpan in letter.mpans), None)
            if case is None or case.mic_kva != seen_mic_kva:
                raise Stale("Things have changed since you opened this page. Please read it again.")
            if answer.kind == Reply.Kind.AGREES and case.settlement == Settlement.AGREED:
                return
            agreeing.take_reply(site_cases, case, answer)
        _acknowledge(site_cases, answer, to)


def copy_with_code(letter: Letter) -> Rendition | None:
    """The copy that whoever holds the letter's code is taken to have read."""
    return letter_queue.copy_at_large(letter) or letter.message.renditions.order_by("dated", "pk").last()


def revoke_links(mpan: str, actor: Actor) -> None:
    with open_case(mpan, actor) as (site_cases, case):
        if ReplyLink.objects.filter(letter__site=site_cases.site, revoked=False).update(revoked=True):
            site_cases.record(case, "links_revoked", "The site's reply links were revoked.")


def _acknowledge(site_cases: SiteCases, answer: Answer, to: Addressee) -> None:
    """An agreement is confirmed by a letter of its own."""
    if to.email and outbox.has_mail_server() and not site_cases.in_state("mic_settled"):
        distributor, lead = site_cases.policy.distributor, site_cases.cases[0]
        text = render_to_string(
            "emails/reply_received.txt", {"answer": answer, "distributor": distributor, "mpan": lead.mpan}
        )
        key = f"site:{site_cases.site.pk}:received:{lead.version}"
        outbox.email(key, "received", distributor.pk, to.email, "We have your reply", text, site_cases.work.now)
