"""Names and figures as charging analysts type them. Each parser raises ValueError with the cause."""

import re
from collections.abc import Iterable
from decimal import Decimal
from difflib import get_close_matches

from customers.common.words import quoted
from customers.files.cells import Decimals, key, parse_number
from transition.charges.cdcm.structure import TARIFF_NAMED, Tariff

_UNIT = re.compile(r"(?<![a-z])(?:[kmg](?:wh?|va(?:rh?)?)|minutes|hours)(?![a-z])", re.IGNORECASE)


def _key(name: str) -> str:
    """The draft's names have "or CT" and 2022/23's do not. Some schedules leave out "with Residual"."""
    return re.sub("(?<=aggregated)(orct)?(withresidual)?", "", key(name))


class Names:
    """Finds a name whatever its case and spacing, or says which is nearest."""

    def __init__(self, what: str, names: Iterable[str]) -> None:
        self._what, self._known = what, {_key(name): name for name in names}

    def __contains__(self, text: str) -> bool:
        return _key(text) in self._known

    def __call__(self, text: str) -> str:
        if text in self:
            return self._known[_key(text)]
        if not text:
            raise ValueError(f"it is empty, and should name {self._what}")
        nearest = get_close_matches(_key(text), self._known, 1, 0)
        advice = f"; the nearest is '{self._known[nearest[0]]}'" if nearest else ""
        raise ValueError(f"{quoted(text)} is not {self._what}{advice}")


_TARIFFS = Names("a tariff", TARIFF_NAMED)


def parse_tariff(text: str) -> Tariff:
    return TARIFF_NAMED[_TARIFFS(text)]


def unit_in(text: str) -> str:
    found = _UNIT.search(text)
    return found[0] if found else ""


def refuse_other_unit(text: str, heading: str) -> None:
    """kWh taken for MWh would be a thousand times too much."""
    given, wanted = unit_in(text), unit_in(heading)
    if given and wanted and given.lower() != wanted.lower():
        raise ValueError(f"{quoted(text)} is in {given}, where {wanted} is needed")


def parse_figure(cell: str, decimals: Decimals = Decimals.POINT, heading: str = "") -> Decimal:
    """A number as a spreadsheet shows it: perhaps in pounds, as a percentage, or in brackets if it is negative.

    It may be followed by the unit that its heading has.
    """
    refuse_other_unit(cell, heading)
    text = re.sub(r"£\s*|\s*£", "", cell).removesuffix(unit_in(cell) if unit_in(heading) else "").rstrip()
    text = re.sub(r"^\((.*)\)$", r"-\1", text)
    if decimals is Decimals.UNKNOWN and re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", text):
        raise ValueError(f"{quoted(cell)} could be {text} or {text.replace('.', '')}; retype it")
    if text.endswith("%"):
        return parse_number(text[:-1].rstrip(), decimals) / 100
    return parse_number(text, decimals)
