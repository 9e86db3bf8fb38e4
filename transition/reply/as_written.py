"""A case as the reader of one of its letters knows it."""

from collections.abc import Iterable
from datetime import date

from django.utils import timezone

from customers.common.words import day
from transition.letters.kinds import about
from transition.models import Case, ReplyLink
from transition.rules.states import DECIDED, State
from transition.workflow.settlements import replies_by_link
from transition.workflow.settlements.agreeing import OPEN_TO_REPLY


def as_the_letter_has_it(case: Case, link: ReplyLink) -> tuple[str, dict[str, str]]:
    """Whoever holds a notice's code has the notice, whether or not anyone has said that it left."""
    if case.state != State.ASSESSED or case.notice_id != link.letter_id or case.on_hold:
        return case.state, {}
    reply_by = case.distributor.policy.reply_date(timezone.localdate(), case.point.gsp_group)
    if (copy := replies_by_link.copy_with_code(link.letter)) and "reply_by" in copy.facts:
        reply_by = max(date.fromisoformat(copy.facts["reply_by"]), timezone.localdate())
    return about(link.letter.kind).leads_to or case.state, {"reply_by": day(reply_by)}


def in_order(cases: Iterable[Case]) -> list[Case]:
    """First the one that a reply would apply to."""
    return sorted(cases, key=lambda case: (case.state not in OPEN_TO_REPLY, case.state not in DECIDED, case.pk))
