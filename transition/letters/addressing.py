"""Where a site's letters go: to the Clause 19.14 contact, or else to the occupier at the site."""

from collections.abc import Sequence
from typing import NamedTuple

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


def contact_of(point: MeteringPoint) -> Contact | None:
    """Django would raise, and make a message, for each point that is known to have none."""
    known: dict[str, Contact | None] = point._state.fields_cache
    return known["contact"] if "contact" in known else getattr(point, "contact", None)


def ways_to_reach(points: Sequence[MeteringPoint]) -> list[Addressee]:
    """Best first, and never empty. An email carries a postal address too, for the print queue."""
    contacts = sorted(filter(None, map(contact_of, points)), key=lambda contact: contact.given_at, reverse=True)
    site_address = next((point.full_address for point in points if point.full_address), "")
    ways = [Addressee(Channel.EMAIL, c.name, c.email, c.address or site_address) for c in contacts if c.email]
    ways += [Addressee(Channel.POST, c.name or OCCUPIER, "", c.address) for c in contacts if c.address]
    return [*ways, Addressee(Channel.POST, OCCUPIER, "", site_address)]


def still_reaches(message: Message, points: Sequence[MeteringPoint]) -> bool:
    """Whether it is addressed to a contact that is held now, or to the occupier at the site."""
    to = message.to_email or (message.to_name, message.to_address)
    return any(to == (way.email or (way.name, way.address)) for way in ways_to_reach(points))
