"""What staff's one search box makes of what is typed into it."""

import re
from contextlib import suppress

from django.db.models import Q

from customers.models import Customer
from customers.mpan import parse_mpan
from transition.models import ReplyLink
from transition.models.links import as_code
from transition.models.searching import matching, search_text

#: An MPAN's core, bare or spaced as on a bill, and perhaps run on from its top line.
_MPAN = re.compile(r"(?<![0-9])(?:[0-9]{2}|[0-9]{8})??([0-9]{2}[ -]?[0-9]{4}[ -]?[0-9]{4}[ -]?[0-9]{3})(?![0-9])")


def mpans_in(text: str) -> list[str]:
    """The one MPAN that the text is, or each of a pasted list. A mistyped one is kept, so that it can be named."""
    with suppress(ValueError):
        return [parse_mpan(text)]
    found = [re.sub(r"[ -]", "", each) for each in _MPAN.findall(text)]
    return list(dict.fromkeys(found)) if len(found) > 1 else []


def condition(text: str) -> Q:
    if mpans := mpans_in(text) or _written_to(as_code(text)):
        return Q(pk__in=mpans)
    if customers := _customers_named(text):
        return matching(text) | Q(point__site__customer__in=customers)
    return matching(text)


def _customers_named(text: str) -> list[int]:
    """They are few beside the cases, and are read afresh so that a new name is found at once."""
    typed = search_text([text]).split()
    held = Customer.objects.values_list("pk", "name", "reference") if typed else ()
    named = ((pk, search_text([name, reference])) for pk, name, reference in held)
    return [pk for pk, words in named if all(f" {word}" in words for word in typed)][:900]


def _written_to(code: str) -> list[str]:
    """The points of the letter that bears this reply code, whether or not it still works."""
    links = ReplyLink.objects.filter(Q(code=code) | Q(shared_code=code) if code else Q(pk=None)).select_related(
        "letter"
    )
    return [mpan for link in links for mpan in link.letter.mpans]
