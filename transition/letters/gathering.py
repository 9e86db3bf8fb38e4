"""Which waiting letters leave as one: those of one kind, to one person, about one customer's sites."""

from django.db.models import Q, QuerySet

from notifications.models import Message
from transition.letters.data_keys import LARGE_PRINT, WITH_LINK
from transition.models import Flag

#: One reply page has to list them all (choice).
MOST_SITES = 1000


def with_it(lead: Message, ready: Q, by_post: bool) -> QuerySet[Message]:
    """Those that are `ready` and could share its email or envelope. A site has one line in a schedule."""
    if not lead.is_letter or (customer_id := lead.letter.site.customer_id) is None:
        return Message.objects.none()
    letter, damaged = lead.letter, Flag.objects.filter(kind=Flag.Kind.DAMAGED_READINGS, cleared_at=None)
    to = Q(to_name=lead.to_name, to_address__iexact=lead.to_address) if by_post else Q(to_email__iexact=lead.to_email)
    alike = Message.objects.filter(ready, to, kind=lead.kind, letter__site__customer=customer_id)
    if letter.is_copy:
        assert letter.follows is not None and letter.follows.message.rendition is not None
        if (bundle_id := letter.follows.message.rendition.bundle_id) is None:
            return Message.objects.none()
        alike = alike.filter(letter__follows__message__rendition__bundle=bundle_id, letter__agent=letter.agent_id)
    # A letter that has to wait for its readings must not hold up the rest.
    waiting = set(damaged.filter(case__point__site__customer=customer_id).values_list("case__point__site", flat=True))
    rows = alike.order_by("-created_at").values_list("letter__site", "pk", "data")
    by_site = {site: pk for site, pk, data in rows if site not in waiting and _manner(data) == _manner(lead.data)}
    by_site.pop(letter.site_id, None)
    ids = [] if letter.site_id in waiting else list(by_site.values())[: MOST_SITES - 1]
    return Message.objects.filter(pk__in=ids).select_related("letter__site").order_by("key")


def _manner(data: dict[str, object]) -> tuple[object, ...]:
    return data.get(LARGE_PRINT), data.get(WITH_LINK)
