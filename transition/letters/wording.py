"""A letter's wording: plain text with {placeholders}, "# " headings and "- " lists."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from django.conf import settings

from notifications.documents import Block
from transition.models import Wording

PLACEHOLDER = re.compile(r"\{([a-z_]+)\}")
#: The wording of the customer's rights under the National Terms of Connection, which several letters share.
RIGHTS = "rights"


class Text(NamedTuple):
    subject: str
    body: str
    #: 0 for the wording that Part4 comes with.
    version: int = 0


@cache
def default_text(part: str) -> Text:
    """The first line of the file is the subject."""
    subject, _, body = (settings.TEMPLATE_DIR / "letters" / f"{part}.txt").read_text("utf-8").partition("\n")
    return Text(subject, body.strip())


def current_text(distributor_id: str, part: str) -> Text:
    latest = Wording.objects.filter(distributor=distributor_id, part=part).first()
    return Text(latest.subject, latest.body, latest.version) if latest else default_text(part)


def fill(text: str, facts: Mapping[str, str]) -> str:
    """One pass, so that a fact which looks like a placeholder stays as it is."""
    return PLACEHOLDER.sub(lambda match: facts.get(match[1], ""), text)


def blocks(body: str, facts: Mapping[str, str], inserts: Mapping[str, list[Block]]) -> Iterator[Block]:
    """A placeholder on a line of its own may stand for whole blocks. An empty paragraph is left out."""
    for part in re.split(r"\n\s*\n", re.sub(r"(?m)^(# .*)$", r"\n\1\n", body.replace("\r\n", "\n"))):
        part = part.strip()
        if (alone := PLACEHOLDER.fullmatch(part)) and alone[1] in inserts:
            yield from inserts[alone[1]]
        elif part.startswith("# "):
            yield {"kind": "heading", "text": fill(part[2:], facts)}
        else:
            lead, *items = re.split(r"(?m)^- ", part)
            if text := fill(lead.strip(), facts).strip():
                yield {"kind": "paragraph", "text": text}
            if filled := [text for item in items if (text := fill(" ".join(item.split()), facts))]:
                yield {"kind": "list", "items": filled}
