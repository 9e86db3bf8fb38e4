"""Sending a notice again, so that silence counts only on one that can have arrived (choice)."""

import re

from notifications.models import Channel, Message, Status
from transition.letters import letter_queue
from transition.letters.addressing import ways_to_reach
from transition.models import Case, Flag, Letter
from transition.models.letters import was_sent_by_hand
from transition.rules.states import State
from transition.workflow.site_cases import SiteCases

#: The last word on a letter whose address was corrected after it left.
ASTRAY = "Its address has since been corrected."


def send_notice_again(site_cases: SiteCases, cases: list[Case], kind: str, text: str) -> None:
    if cases:
        site_cases.clear_flags(cases, Flag.Kind.MAY_NOT_HAVE_ARRIVED)
        notice = letter_queue.write(site_cases, kind, cases)
        for case in cases:
            site_cases.move(case, text, Case.send_again, notice)


def was_answered(site_cases: SiteCases, letter: Letter) -> bool:
    return bool(letter.message.sent_at) and any(reply.at >= letter.message.created_at for reply in site_cases.replies)


def replace_misaddressed(site_cases: SiteCases) -> None:
    """A proposal that went to an address which is no longer held, or has no postcode, starts no clock.

    Unless it has been answered, the links that went to such an address stop working.
    """
    awaiting = [case for case in site_cases.in_state(State.AWAITING_CUSTOMER) if not case.on_hold]
    sent = [each for each in (site_cases.letters if awaiting else ()) if each.message.sent_at and not each.is_copy]
    astray = [each for each in sent if _went_astray(site_cases, each.message) and not was_answered(site_cases, each)]
    for notice in astray:
        notice.links.filter(revoked=False).update(revoked=True)
        Message.objects.filter(pk=notice.pk).exclude(detail=ASTRAY).filter(status=Status.SENT).update(detail=ASTRAY)
        text = "The notice went to an address that is no longer the customer's, so it is queued again."
        send_notice_again(site_cases, [case for case in awaiting if case.notice_id == notice.pk], notice.kind, text)


def _went_astray(site_cases: SiteCases, message: Message) -> bool:
    """Where a letter went is not known if it was sent by hand, or has been erased."""
    if was_sent_by_hand(message) or not (message.to_name or message.to_email):
        return False
    ways = ways_to_reach([case.point for case in site_cases.cases])
    held = {_plain(way.email if message.channel == Channel.EMAIL else way.address) for way in ways}
    return _plain(message.recipient) not in held


def _plain(address: str) -> str:
    return re.sub(r"[\s,]", "", address.casefold())
