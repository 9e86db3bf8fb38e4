"""What free text says about the numbers beside it: a caption, a sheet's name or a cell that describes a row.

"Main meter kVArh lag" says plainly, "Acme Export Ltd" says nothing, and "reactive maintenance" leaves a doubt.
"""

import re
from collections.abc import Iterable
from enum import Enum, auto
from functools import lru_cache
from itertools import pairwise, takewhile
from typing import NamedTuple

from customers.files.cells import parse_yes_no
from customers.readings.layouts import terms, vocabulary

_ANY_UNIT = terms.UNITS | terms.OTHER_UNITS | {"kvrh"}
_TELLING = _ANY_UNIT | terms.REACTIVE | terms.OUTWARD | terms.INWARD | terms.PLAINLY_OTHER | terms.CUMULATIVE
_TELLING |= terms.ESTIMATE_WORDS | {"active", "actual", "power"}
_KNOWN = _TELLING | terms.FILLER
_BREAK = re.compile(r" [-\u2013\u2014|] |[()\[\]:;,=]")
#: Text that this does not match says nothing. It lets Polars pass over most cells.
WORTH_READING = "(?i)watt|kilo|kwh|x ?10|000|thousand|voltage|current|check|feed|(^|\\W)[ar][-+]|\\bw\\b|" + "|".join(
    word if len(word) > 3 else f"(^|[^a-z0-9]){word}([^a-z0-9]|$)" for word in sorted(_TELLING | terms.GENERATORS)
)


class Place(Enum):
    """Where the text is, which decides how readily it is believed."""

    NAME = auto()
    CAPTION = auto()
    DESCRIPTION = auto()
    REMARK = auto()


class CaptionStatement(NamedTuple):
    words: frozenset[str] = frozenset()
    #: Whether it has a word that could change what the numbers mean, and cannot be relied on.
    doubtful: bool = False

    def __str__(self) -> str:
        return " ".join(sorted(self.words))


@lru_cache(maxsize=4096)
def stated(text: str, place: Place) -> CaptionStatement:
    found: set[str] = set()
    doubtful = False
    text = re.sub(r"(?i)^\W*re:", "", vocabulary.abbreviated(text))
    for part in _BREAK.split(text):
        said = _in_part(part, place)
        found |= said.words
        doubtful |= said.doubtful
    if "power" in found and place is Place.NAME:
        found.remove("power")
    return CaptionStatement(frozenset(found), doubtful)


def question(heading: str) -> str:
    """The one word that a heading such as "Is export?" asks yes or no about. Empty for any other heading."""
    asked = vocabulary.words(heading) - terms.ASKING
    return min(asked) if len(asked) == 1 and asked <= terms.OPPOSITES.keys() else ""


def is_export_beside(text: str, others: Iterable[str]) -> bool:
    """Any download may be called an export, but not one that stands beside an import."""
    found = vocabulary.words(text)
    if not found & terms.GENERATION or found & (terms.INWARD | terms.COMPANY) or re.search(r"\d[:/]\d", text):
        return False
    inward = terms.INWARD | terms.ENERGY_WORDS
    return any(other & inward and not other & terms.GENERATION for other in map(vocabulary.words, others))


def answered(asked: str, cell: str) -> str:
    """Words for a row's channel. Raises ValueError where the cell is neither yes nor no."""
    if not cell and terms.OPPOSITES[asked] != "export":
        return terms.OPPOSITES[asked]
    return asked if cell.lower() == "x" or parse_yes_no(cell) else terms.OPPOSITES[asked]


def _tokens(part: str) -> list[str]:
    """Whole words, so that Kirkwhelpington holds no kWh. A rating, such as 100 kVA, is left out."""
    found: list[str] = []
    for token in re.findall(r"[^\W_]+", part):
        pieces = vocabulary.words(token) if re.fullmatch(r"[A-Za-z]{4,}[0-9]?", token) else set()
        if token.lower() in terms.CODES and not token.isupper() and token != part.strip():
            found.append("")
        elif pieces and pieces <= _KNOWN:
            found += sorted(pieces)
        elif token.lower() in _ANY_UNIT and _is_an_amount(found):
            found.append("")
        else:
            found.append(token.lower())
    return found


def _is_an_amount(before: list[str]) -> bool:
    """Whether the last token is a quantity, and not a year, an MPAN or a meter's number."""
    numbered = len(before) > 1 and before[-2] in terms.FILLER - terms.SUMMARY_WORDS - terms.POWER_WORDS
    return bool(before and re.fullmatch(r"(?!20[0-9]{2}$)[0-9]{1,7}", before[-1]) and not numbered)


def _is_a_generator(tokens: set[str]) -> bool:
    """As "Solar PV" and "Generator 2 output" are. With any other word, it may be a name."""
    named = {token for token in tokens if not token.isdigit()}
    is_plain = named <= _KNOWN | terms.GENERATORS | terms.GIVEN_OUT
    return is_plain and bool(named & terms.GENERATORS) and vocabulary.names_generation(named)


def _in_part(part: str, place: Place) -> CaptionStatement:
    tokens = _tokens(part)
    every = set(tokens)
    telling = every & _TELLING
    if place in (Place.CAPTION, Place.DESCRIPTION) and _is_a_generator(every):
        return CaptionStatement(frozenset({"generation", *every & _ANY_UNIT}))
    if {"power", "factor"} <= every and every <= _KNOWN | {"factor"}:
        return CaptionStatement(frozenset({"pf"}))
    if not telling or every & terms.FIGURES:
        return CaptionStatement(doubtful=place is Place.DESCRIPTION and bool(telling & (_ANY_UNIT - {"kwh"})))
    if every & (terms.ENERGY_WORDS | terms.UTILITY_WORDS):
        telling.discard("power")
    if every & {"electricity", "elec"} or (every & terms.ENERGY_WORDS and "and" in every):
        telling -= terms.PLAINLY_OTHER - {"apparent", "cost"} if "and" not in every else terms.PLAINLY_OTHER
    made = telling & {"exported", "generated", "produced"} and not every & terms.METERING
    is_a_direction = every & (terms.OWN_SUPPLY | {"active", "reactive"})
    if place is Place.CAPTION and not is_a_direction and (every & terms.DOWNLOAD or made):
        # Any download may be called an export.
        telling -= terms.GENERATION - {"generation"}
    if "lead" in tokens[:-1] and not telling & (_ANY_UNIT | {"reactive"}):
        telling.discard("lead")
    if all(token in _KNOWN or token.isdigit() for token in tokens):
        weak = terms.PLAINLY_OTHER | terms.LAG_OR_LEAD | terms.CUMULATIVE | {"generation"}
        weak = weak if place is Place.NAME else frozenset()
        return CaptionStatement(frozenset(telling if telling & _ANY_UNIT or "reactive" in telling else telling - weak))
    if place is Place.REMARK or every & terms.NEGATIONS:
        estimated = tokens[0] in terms.ESTIMATE_WORDS and place is Place.REMARK
        risky = telling & ({"reactive"} | _ANY_UNIT - {"kwh"}) and (
            place is Place.DESCRIPTION or (place is Place.REMARK and not every & terms.NEGATIONS)
        )
        return CaptionStatement(frozenset({"estimated"} if estimated else ()), bool(risky))
    return _among_other_words(tokens, telling, place)


def _among_other_words(tokens: list[str], telling: set[str], place: Place) -> CaptionStatement:
    closing = set(takewhile(lambda token: token in _KNOWN or token.isdigit(), reversed(tokens)))
    is_name = place is Place.NAME or bool(terms.COMPANY & set(tokens))
    found = telling & _ANY_UNIT
    if any(a == "reactive" and (b in _KNOWN or b.isdigit()) for a, b in pairwise([*tokens, "data"])):
        found.add("reactive")
    if found & terms.REACTIVE:
        found |= telling & (terms.OUTWARD | terms.INWARD | {"active"})
    for pair in map(set, pairwise(tokens)):
        if pair & terms.METERING - terms.OWN_SUPPLY and not terms.COMPANY & set(tokens) - {
            "road",
            "street",
            "lane",
            "way",
            "park",
        }:
            found |= pair & telling & (terms.GENERATION | terms.INWARD | terms.CUMULATIVE)
        if pair == {"active", "power"} and not is_name:
            found |= pair & telling
    if not is_name:
        found |= telling & closing & terms.CODES.keys()
    if place is Place.DESCRIPTION:
        found |= telling & closing & ({"export", "import", "generation", "cumulative"} | terms.ESTIMATE_WORDS)
    # "Export Warehouse" is a name. If its rows disagree with others, the file is refused for that.
    risky = {"reactive", "cumulative"} | (terms.GENERATION if terms.OWN_SUPPLY & set(tokens) else set())
    return CaptionStatement(frozenset(found), not is_name and bool((telling - found) & risky))
