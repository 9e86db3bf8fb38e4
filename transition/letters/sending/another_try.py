"""Using an address again, although a letter to it has failed."""

from uuid import UUID

from customers.actors import Actor
from customers.common.errors import Refusal
from notifications.models import Message, Status
from transition.letters.addressing import Addressee, ways_to_reach
from transition.letters.sending import sent_or_returned

FAILURES = (Status.FAILED, Status.RETURNED)


def try_address_again(message_id: UUID, actor: Actor) -> None:
    """The site's unsent letters go to it, as do later ones, until it fails again."""
    with sent_or_returned.open_letter(message_id, actor) as (site_cases, letter):
        way = Addressee.of(letter.message).way
        if letter.message.status not in FAILURES or letter.message.excused:
            raise Refusal("That letter is not keeping its address out of use.")
        held = {each.way for each in ways_to_reach([case.point for case in site_cases.cases])}
        if letter.occupancy != site_cases.site.occupancy or not way or way not in held:
            raise Refusal("That address is no longer the customer's. Change their contact details instead.")
        for message in (each.message for each in site_cases.letters):
            if message.status in FAILURES and Addressee.of(message).way == way:
                message.excused = True
                Message.objects.filter(pk=message.pk).update(excused=True)
        for case in sent_or_returned.addressed(site_cases, letter):
            site_cases.record(case, "address_again", "An address that had failed is to be tried again.")
        site_cases.rework = True
