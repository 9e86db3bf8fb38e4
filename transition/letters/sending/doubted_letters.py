"""A letter that may not have arrived. Silence settles nothing until a person, or the customer's answer, says."""

from uuid import UUID

from customers.actors import Actor
from customers.common.errors import Refusal
from transition.letters.sending import sent_or_returned
from transition.models import Flag, Letter
from transition.workflow.guards import require_reason
from transition.workflow.site_cases import SiteCases


def doubt(site_cases: SiteCases, letter: Letter, how: str) -> None:
    text = f"{letter} {how}. Find out whether it arrived, and record the answer on the letter's page."
    for case in sent_or_returned.addressed(site_cases, letter):
        if site_cases.flag(case, Flag.Kind.MAY_NOT_HAVE_ARRIVED, text, Flag.bounce_of(letter.pk)):
            site_cases.record(case, "bounce", text)


def is_doubted(message_id: UUID) -> bool:
    doubts = Flag.objects.filter(kind=Flag.Kind.MAY_NOT_HAVE_ARRIVED, cleared_at=None)
    return doubts.filter(cause=Flag.bounce_of(message_id)).exists()


def confirm_it_arrived(message_id: UUID, actor: Actor, reason: str) -> None:
    if not is_doubted(message_id):
        raise Refusal("That letter's arrival is not in doubt.")

    def arrived(site_cases: SiteCases, letter: Letter) -> None:
        text = f"{letter} did arrive. Reason: {require_reason(reason, 'recording that it arrived')}"
        cases = sent_or_returned.addressed(site_cases, letter)
        site_cases.clear_flags(cases, Flag.Kind.MAY_NOT_HAVE_ARRIVED, cause=Flag.bounce_of(letter.pk))
        for case in cases:
            site_cases.record(case, "arrived", text)

    sent_or_returned.with_each(sent_or_returned.left_with(message_id), actor, arrived)
