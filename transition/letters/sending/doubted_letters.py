"""A letter that may not have arrived. Silence settles nothing until a person, or the customer's answer, says."""

from uuid import UUID

from django.db.models import Exists, OuterRef, QuerySet

from customers.actors import Actor
from customers.common.errors import Refusal
from notifications.models import Rendition
from transition.letters.resending import ASTRAY
from transition.letters.sending import sent_or_returned
from transition.models import Case, Flag, Letter
from transition.rules.states import State
from transition.workflow.guards import require_reason
from transition.workflow.site_cases import SiteCases


def doubt(site_cases: SiteCases, letter: Letter, how: str) -> None:
    text = f"{letter} {how}. Find out whether it arrived, and record the answer on the letter's page."
    for case in sent_or_returned.addressed(site_cases, letter):
        if site_cases.flag(case, Flag.Kind.MAY_NOT_HAVE_ARRIVED, text, Flag.bounce_of(letter.pk)):
            site_cases.record(case, "bounce", text)


def sharing_a_corrected_address(cases: QuerySet[Case]) -> QuerySet[Case]:
    """Those whose notice left with another site's, which is now known to have gone astray, and was not yet doubted."""
    astray = Rendition.objects.filter(bundle__isnull=False, message__detail=ASTRAY).values("bundle")
    doubts = Flag.objects.filter(case=OuterRef("pk"), kind=Flag.Kind.MAY_NOT_HAVE_ARRIVED)
    was_doubted = Exists(doubts.filter(raised_at__gte=OuterRef("notice__message__sent_at")))
    together = Rendition.objects.filter(bundle__in=astray).values("message")
    return cases.filter(~was_doubted, notice__in=together, notice__message__rendition__bundle__in=astray)


def doubt_shared_notice(site_cases: SiteCases) -> int:
    awaited = {case.notice_id for case in site_cases.in_state(State.AWAITING_CUSTOMER)}
    for letter in (letter for letter in site_cases.letters if letter.pk in awaited):
        doubt(site_cases, letter, "went to an address that has since been corrected for another site in it")
    return 1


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
