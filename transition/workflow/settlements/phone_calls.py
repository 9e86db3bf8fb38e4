"""What an officer can do for a customer who is on the phone (all our choices)."""

from datetime import date, timedelta
from decimal import Decimal
from uuid import UUID

from customers.actors import Actor
from customers.addresses import has_postcode
from customers.common.errors import Refusal
from customers.common.words import day, number
from notifications import outbox
from notifications.models import Channel, Status
from transition.letters import letter_queue
from transition.letters.addressing import Addressee
from transition.letters.reply_links import GRACE
from transition.letters.sending import sent_or_returned
from transition.models import Case, Letter, ReplyLink
from transition.rules.states import UNASSESSED, State
from transition.workflow.assessments.outcomes import check_mic
from transition.workflow.effects.changes import change
from transition.workflow.guards import require_possible, require_reason
from transition.workflow.locking import open_case, open_sites, sites_of
from transition.workflow.operation import Operation
from transition.workflow.site_cases import SiteCases

#: How far ahead a reply date can be put at one time, which catches a mistyped year.
MOST_EXTRA_TIME = timedelta(90)


def reachable(name: str, email: str, address: str) -> Addressee:
    if email and outbox.has_mail_server():
        return Addressee(Channel.EMAIL, name, email, address)
    if not has_postcode(address):
        by_email = "an email address, or " if outbox.has_mail_server() else ""
        raise Refusal(f"Give {by_email}a postal address with its postcode.")
    return Addressee(Channel.POST, name, email, address)


def send_copy(message_id: UUID, actor: Actor, to: Addressee | None, with_link: bool, all_sites: bool = False) -> None:
    """With no `to`, it goes where the letter went. Neither the contact nor the reply date changes."""
    customer_id = Letter.objects.values_list("site__customer", flat=True).get(pk=message_id)

    def copy(site_cases: SiteCases, letter: Letter) -> None:
        message = letter.message
        is_theirs = letter.occupancy == site_cases.site.occupancy
        is_in_group = customer_id is not None and site_cases.site.customer_id == customer_id
        if not (is_theirs and is_in_group) and letter.pk != message_id:
            return
        if not (is_theirs and message.status == Status.SENT and message.rendition and message.rendition.document):
            raise Refusal("Only a letter that Part4 has sent to the present occupier can be sent again.")
        if not (to or message.to_name or message.to_email):
            raise Refusal("The address that it went to has been erased. Give another.")
        letter_queue.write_copy(site_cases, letter, to or Addressee.of(message), with_link)

    sent_or_returned.with_each(sent_or_returned.left_with(message_id) if all_sites else [message_id], actor, copy)


@change("Extend the reply date")
def extend_reply_date(mpan: str, actor: Actor, reply_by: date, reason: str, all_sites: bool = False) -> None:
    """With `all_sites`, the customer's other sites whose reply date is sooner get it too."""
    with open_case(mpan, actor) as (site_cases, case):
        require_possible(case, Case.extend)
        reason, least = require_reason(reason, "extending it"), max(case.reply_by or date.min, site_cases.today)
        is_for_the_rest = all_sites and reply_by == case.reply_by and reply_by > site_cases.today
        if not (is_for_the_rest or least < reply_by <= least + MOST_EXTRA_TIME):
            raise Refusal(f"Give a day after {day(least)}, and no later than {day(least + MOST_EXTRA_TIME)}.")
        _extend(site_cases, reply_by, reason)
    if all_sites and (customer_id := site_cases.site.customer_id):
        others = sites_of(Case.objects.filter(point__site__customer=customer_id, state=State.AWAITING_CUSTOMER))
        with open_sites(others, Operation(actor)) as locked_sites:
            for site_cases in locked_sites:
                _extend(site_cases, reply_by, reason)


def _extend(site_cases: SiteCases, reply_by: date, reason: str) -> None:
    text = f"The reply date is extended to {day(reply_by)}. Reason: {reason}"
    for case in site_cases.in_state(State.AWAITING_CUSTOMER):
        if (case.reply_by or date.min) < reply_by:
            remind_on = site_cases.policy.reminder_date(reply_by, case.point.gsp_group)
            site_cases.move(case, text, Case.extend, reply_by, remind_on)
    links = ReplyLink.objects.filter(letter__in=site_cases.letters, revoked=False, expires_on__lt=reply_by + GRACE)
    links.filter(expires_on__gte=site_cases.today).update(expires_on=reply_by + GRACE)


@change("Note a figure that the customer asks for")
def note_figure(mpan: str, actor: Actor, mic_kva: Decimal | None) -> None:
    """It binds nobody, as no MIC can be agreed before the assessment. None removes it."""
    with open_case(mpan, actor) as (site_cases, case):
        require_possible(case, Case.note_figure)
        asked = f"The customer asks for a MIC of {number(check_mic(mic_kva))} kVA." if mic_kva else ""
        for each in site_cases.cases:
            if each.asked_mic_kva != mic_kva and (each.state in UNASSESSED or not mic_kva):
                each.asked_mic_kva = mic_kva
                site_cases.record(each, "note_figure", asked or "The figure that the customer asked for is removed.")
                site_cases.site_has_changed()
