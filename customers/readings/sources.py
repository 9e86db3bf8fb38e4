"""The files and requests behind a point's readings, as an assessment and its evidence pack name them."""

from collections.abc import Collection
from hashlib import sha256

from customers.common.bulk import batches
from customers.common.words import UK, day
from customers.models import Upload

#: A daily feed gives hundreds, so only so many are named.
MOST_NAMED = 12


def summarise_sources(upload_ids: Collection[int]) -> list[dict[str, str]]:
    """The name and SHA-256 of each, oldest first.

    Where there are too many, the largest are named. One last entry stands for the rest, with the SHA-256 of their
    digests joined in order.
    """
    rows = (Upload.objects.filter(pk__in=ids).order_by("pk") for ids in batches(sorted(upload_ids), 900))
    found = [row for some in rows for row in some.values_list("name", "sha256", "size", "at", named=True)]
    by_size = sorted(range(len(found)), key=lambda n: -found[n].size)
    named = set(by_size if len(found) <= MOST_NAMED else by_size[:3])
    sources = [{"name": row.name, "sha256": row.sha256} for n, row in enumerate(found) if n in named]
    if rest := [row for n, row in enumerate(found) if n not in named]:
        first, last = (day(row.at.astimezone(UK)) for row in (rest[0], rest[-1]))
        digest = sha256("".join(row.sha256 for row in rest).encode()).hexdigest()
        sources.append({"name": f"{len(rest):,} other files and requests, from {first} to {last}", "sha256": digest})
    return sources
