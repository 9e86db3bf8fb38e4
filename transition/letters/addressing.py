"""Where a site's letters go: to the Clause 19.14 contact, or else to the occupier at the site."""

from collections.abc import Sequence
from typing import NamedTuple

from customers.addresses import has_postcode
from customers.models import Contact, MeteringPoint
from notifications.models import Channel, Message

OCCUPIER = "The Occupier"


class Addressee(NamedTuple):
    channel: str
    name: str
    email: str
    address: str

    @classmethod
    def of(cls, message: Message) -> "Addressee":
        return cls(message.channel, message.to_name, message.to_email, message.to_address)

    @property
    def way(self) -> str:
        """The same for two addressees who would be reached alike."""
        return (self.email if self.channel == Channel.EMAIL else self.address).lower()


#: For a letter that has nowhere to go. It waits for a person to find an address.
NOWHERE = Addressee(Channel.POST, OCCUPIER, "", "")


def contact_of(point: MeteringPoint) -> Contact | None:
    """Django would raise, and make a message, for each point that is known to have none."""
    known: dict[str, Contact | None] = point._state.fields_cache
    return known["contact"] if "contact" in known else getattr(point, "contact", None)


def ways_to_reach(points: Sequence[MeteringPoint]) -> list[Addressee]:
    """Best first, and never empty. An email carries a postal address too, for the print queue.

    An address with no postcode gives way to the site's, and that to none.
    """
    contacts = _newest_first(points)
    site_address = next(filter(has_postcode, (point.full_address for point in points)), "")
    postal = [(c, c.address if has_postcode(c.address) else site_address) for c in contacts]
    emails = [Addressee(Channel.EMAIL, c.name, c.email, address) for c, address in postal if c.email]
    posts = [
        Addressee(Channel.POST, c.name or OCCUPIER, "", address)
        for c, address in postal
        if address and (c.address or c.wants_post)
    ]
    ways = [*posts, *emails] if contacts and contacts[0].wants_post else [*emails, *posts]
    return [*ways, Addressee(Channel.POST, OCCUPIER, "", site_address)]


def wants_large_print(points: Sequence[MeteringPoint]) -> bool:
    return any(contact.large_print for contact in _newest_first(points))


def _newest_first(points: Sequence[MeteringPoint]) -> list[Contact]:
    return sorted(filter(None, map(contact_of, points)), key=lambda contact: contact.given_at, reverse=True)


def still_reaches(message: Message, points: Sequence[MeteringPoint]) -> bool:
    """Whether it is addressed to a contact that is held now, or to the occupier at the site."""
    to = message.to_email or (message.to_name, message.to_address)
    return any(to == (way.email or (way.name, way.address)) for way in ways_to_reach(points))
