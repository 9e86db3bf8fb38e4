"""Using an address again, although a letter to it has failed."""

from uuid import UUID

from customers.actors import Actor
from customers.common.errors import Refusal
from notifications.models import Message, Status
from transition.letters.addressing import Addressee, ways_to_reach
from transition.letters.sending import sent_or_returned
from transition.models import Letter
from transition.workflow.site_cases import SiteCases

FAILURES = (Status.FAILED, Status.RETURNED)


def try_address_again(message_id: UUID, actor: Actor) -> None:
    """The unsent letters of each site that the letter was about go to it, as do later ones, until it fails again."""

    def excuse(site_cases: SiteCases, letter: Letter) -> None:
        if why_not := _why_not(site_cases, letter):
            if letter.pk == message_id:
                raise Refusal(why_not)
            return
        way = Addressee.of(letter.message).way
        for message in (each.message for each in site_cases.letters):
            if message.status in FAILURES and Addressee.of(message).way == way:
                message.excused = True
                Message.objects.filter(pk=message.pk).update(excused=True)
        for case in sent_or_returned.addressed(site_cases, letter):
            site_cases.record(case, "address_again", "An address that had failed is to be tried again.")
        site_cases.rework = True

    sent_or_returned.with_each(sent_or_returned.same_fate(message_id), actor, excuse)


def _why_not(site_cases: SiteCases, letter: Letter) -> str:
    if letter.message.status not in FAILURES or letter.message.excused:
        return "That letter is not keeping its address out of use."
    way = Addressee.of(letter.message).way
    held = {each.way for each in ways_to_reach([case.point for case in site_cases.cases])}
    if letter.occupancy != site_cases.site.occupancy or not way or way not in held:
        return "That address is no longer the customer's. Change their contact details instead."
    return ""
