"""What staff's one search box makes of what is typed into it."""

import re
from contextlib import suppress

from django.db.models import Q

from customers.mpan import parse_mpan
from transition.models import ReplyLink
from transition.models.links import as_code
from transition.models.searching import matching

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
    return matching(text)


def _written_to(code: str) -> list[str]:
    """The points of the letter that bears this reply code, whether or not it still works."""
    links = ReplyLink.objects.filter(code=code).select_related("letter")
    return [mpan for link in links for mpan in link.letter.mpans]
