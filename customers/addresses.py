"""Telling an address that the post can reach from words such as "Same as site"."""

import re

_POSTCODE = re.compile(r"\b[A-Z]{1,2}[0-9][A-Z0-9]? *[0-9][A-Z]{2}\b", re.IGNORECASE)


def has_postcode(address: str) -> bool:
    """Nothing is posted to an address without one (choice)."""
    return bool(_POSTCODE.search(address))
