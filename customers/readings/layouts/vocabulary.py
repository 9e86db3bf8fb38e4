"""What the words in a readings file mean: channels, units and quality flags."""

import re
from collections.abc import Collection, Iterable
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from customers.common.words import quoted
from customers.files.cells import is_blank, key, parse_yes_no
from customers.readings.layouts import terms
from customers.readings.options import Labels, Meaning
from customers.readings.series import Channel

#: Stands for a channel that is recognised and not wanted, such as active export.
UNWANTED = -1
CUMULATIVE = "it holds cumulative register readings; export the consumption in each half hour instead"

_ACTIVE_ONLY = {"active", "ai", "ae"}
_DIRECTIONS = terms.INWARD | terms.OUTWARD


class Quantity(NamedTuple):
    channel: int
    wh_each: int = 1000
    is_power: bool = False
    cumulative: bool = False


class Quality(IntEnum):
    ACTUAL = 0
    ESTIMATED = 1
    ABSENT = 2


@lru_cache(maxsize=8192)
def abbreviated(text: str) -> str:
    """With units and signed channels in the short forms that `terms` lists."""
    for pattern, short in terms.LONG_UNITS.items():
        text = re.sub(pattern, f" {short} ", text, flags=re.IGNORECASE)
    text = re.sub(r"[(\[]W[)\]]|^W *$|(?<=[Pp]ower)_[Ww]\b", " watts ", text)
    text = re.sub(r"(?<!\w)([AR])([-+])(?![\w/])", lambda m: f" {terms.SIGNED_CODES[m[0]].upper()} ", text)
    return re.sub(r"(?i)(?<=wh|rh)[ _]out\b", " export ", text)


def heading_keys(row: Iterable[str]) -> str:
    """The form in which rows of headings are compared. It keeps A+ apart from A-."""
    return " ".join(key(abbreviated(cell)) for cell in row).rstrip()


def words(text: str) -> set[str]:
    return set(_words(text))


@lru_cache(maxsize=8192)
def _words(text: str) -> tuple[str, ...]:
    text = abbreviated(text).replace("\u00a3", " gbp ")
    text = re.sub(r"(?i)k[ _]?(w|var|va)[ _]?hr?s?(?![a-z])", lambda m: f" k{m[1].lower()}h ", text)
    text = re.sub(r"kWh|kVArh|kVAr|kVAh|kVA|kW|MWh|MVArh|VArh", lambda m: f" {m[0].lower()} ", text)
    text = re.sub(r"(?i)k(wh|varh)", lambda m: f" {m[0].lower()} ", text)
    text = re.sub(r"(?i)(reactive|active|import|export|consumption)(?!ed|s\b)", r" \1 ", text)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()
    return tuple(re.findall(r"co2|m3|[a-z]+", spaced))


def quantity(text: str) -> Quantity | None:
    """What a heading or a channel cell says is measured. None where it does not say."""
    found = words(text)
    if found & terms.OTHER or names_generation(found):
        return Quantity(UNWANTED)
    energy, power = sorted(found & terms.ENERGY.keys()), sorted(found & terms.POWER.keys())
    if found & terms.REACTIVE:
        channel: int = Channel.REACTIVE_EXPORT if found & terms.OUTWARD else Channel.REACTIVE_IMPORT
    elif found & terms.OUTWARD:
        channel = UNWANTED
    elif found & terms.ACTIVE or energy or power:
        channel = Channel.ACTIVE_IMPORT
    else:
        return None
    wh_each = terms.ENERGY[energy[0]] if energy else terms.POWER[power[0]] if power else 1000
    return Quantity(channel, wh_each, bool(power and not energy), bool(found & terms.CUMULATIVE))


def names_generation(found: set[str]) -> bool:
    """As "Solar kWh" does, and "CHP import" and "Wind Street" do not."""
    otherwise = (terms.INWARD - terms.LAG_OR_LEAD) | (terms.ENERGY_WORDS - {"energy"}) | terms.COMPANY
    return bool(found & (terms.GENERATORS | terms.GIVEN_OUT)) and not found & otherwise


def unit_in(text: str) -> str:
    """The unit of active energy or power that is the size of the one it gives. Empty if it gives none."""
    found = words(text)
    for units in (terms.ENERGY, terms.POWER):
        if given := sorted(found & units.keys()):
            return next(unit for unit, size in units.items() if size == units[given[0]])
    return ""


def is_power_with_no_unit(text: str) -> bool:
    found = words(text)
    return bool(found & terms.POWER_WORDS and not found & (terms.UNITS | terms.ENERGY_WORDS))


def has_unit(text: str) -> bool:
    return bool(words(text) & terms.UNITS)


def is_two_faced(text: str) -> bool:
    """Whether it offers a choice, as "kWh/kVArh" does, and so says nothing of any one value."""
    found = words(text)
    pairs = ({"kwh", "kvarh"}, {"kw", "kvar"}, {"import", "export"}, {"active", "reactive"})
    return any(pair <= found for pair in pairs)


def one_faced(found: Collection[str]) -> str:
    """These words, less those that contradict one another."""
    left = _spelt_out(set(found))
    if len({unit_in(unit) for unit in left & terms.UNITS}) > 1:
        left -= terms.UNITS
    if left & terms.REACTIVE and ("active" in left or {"kwh", "kvarh"} <= left or {"kw", "kvar"} <= left):
        left -= terms.REACTIVE | {"active"}
    if left & terms.INWARD and left & terms.OUTWARD:
        left -= _DIRECTIONS
    if left & (terms.UNITS | terms.REACTIVE | terms.INWARD):
        left -= terms.OTHER - terms.NOT_ELECTRICITY_USED
    return " ".join(sorted(left - terms.ESTIMATE_WORDS if "actual" in left else left))


def _spelt_out(found: set[str]) -> set[str]:
    """So that each word says only one of: active or reactive, the direction, the unit."""
    spelt = {word for each in found for word in terms.CODES.get(each, each).split()}
    return spelt | ({"reactive"} if spelt & terms.REACTIVE else set())


def restated(heading: str, meaning: Meaning) -> str:
    """Words for the channel that a person says a column holds, in the unit that its heading gives."""
    return f"{meaning.label} {unit_in(heading)}"


def under_title(heading: str, title: str) -> str:
    """Words for what a column measures. Its own unit, direction or channel outranks the title's."""
    own, titled = words(heading), _spelt_out(words(title))
    if own & (terms.UNITS | terms.OTHER_UNITS):
        titled -= terms.UNITS | terms.OTHER - terms.NOT_ELECTRICITY_USED
    if own & _ACTIVE_ONLY:
        titled = words(for_any_channel(" ".join(titled))) - terms.OTHER
    if own & _DIRECTIONS:
        titled -= _DIRECTIONS
    return " ".join([heading, *sorted(titled)])


def for_any_channel(title: str) -> str:
    """What a title says that holds for active and reactive values alike."""
    found = words(title)
    if found & terms.REACTIVE:
        found = _spelt_out(found) - terms.REACTIVE - _DIRECTIONS - terms.POWER_WORDS
    return " ".join([*sorted(found), unit_in(title)])


def says_cumulative(heading: str) -> bool:
    return bool(words(heading) & terms.REGISTER)


def says_estimated(text: str) -> bool:
    return bool(words(text) & terms.ESTIMATE_WORDS) and "actual" not in words(text)


def flag_question(heading: str) -> str:
    """What a yes in this column of flags would say: "estimated", "actual", "missing" or nothing."""
    asked = {terms.FLAG_QUESTIONS[word] for word in words(heading) & terms.FLAG_QUESTIONS.keys()}
    return min(asked) if len(asked) == 1 else ""


def quality(cell: str, heading: str = "") -> Quality:
    """No flag means an actual."""
    flag = key(cell)
    if is_blank(cell):
        return Quality.ACTUAL
    if flag in {"y", "n", "t", "f", "x", "yes", "no", "true", "false", "0", "1"} and (asked := flag_question(heading)):
        yes = flag == "x" or parse_yes_no(cell)
        return Quality.ABSENT if yes and asked == "missing" else Quality(yes != (asked == "actual"))
    if cell == "*" and flag_question(heading) == "estimated":
        return Quality.ESTIMATED
    for meaning, pattern in zip(Quality, (terms.ACTUAL_FLAGS, terms.ESTIMATED_FLAGS, terms.ABSENT_FLAGS), strict=True):
        if re.fullmatch(pattern, flag):
            return meaning
    raise ValueError(f"{quoted(cell)} is not a known quality flag; use A for actual or E for estimated")


def is_quality(cell: str, heading: str = "") -> bool:
    try:
        quality(cell, heading)
    except ValueError:
        return False
    return True


def names_mpan(heading: str) -> bool:
    return "mpan" in words(heading) or key(heading).startswith("mpan") or key(heading) in terms.MPAN_KEYS


def names_another_utility(*cells: str) -> bool:
    return bool(words(" ".join(cells)) & terms.OTHER_UTILITIES)


def names_serial(heading: str) -> bool:
    return key(heading) in terms.SERIAL_KEYS


def names_flag(heading: str) -> bool:
    return key(heading).startswith(tuple(terms.FLAG_KEYS)) or bool(words(heading) & terms.FLAG_WORDS)


def is_about_quality(heading: str) -> bool:
    """Whether it can only be about the reading itself, as "Read status" is and "Site status" is not."""
    known = terms.FLAG_WORDS | terms.ABOUT_THE_READING | terms.FLAG_KEYS
    return names_flag(heading) and words(heading) <= known


def may_name_channel(heading: str) -> bool:
    return bool(words(heading) & terms.CHANNEL_WORDS) or key(heading).startswith(("channel", "measurement"))


def names_channel(heading: str) -> bool:
    """Whether what is under it must be understood."""
    return bool(re.fullmatch(terms.CHANNEL_KEYS, key(heading)))


def names_multiplier(heading: str) -> bool:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", heading).lower()
    return bool(re.search(terms.MULTIPLIER, spaced)) and not words(heading) & terms.DERIVED


def has_factor(text: str) -> bool:
    return bool(re.search(terms.FACTOR, text.lower()))


def stated_labels(heading: str) -> Labels | None:
    found, joined = words(heading), key(heading)
    if found & {"start", "starting", "from", "begin", "beginning"} or "start" in joined:
        return Labels.START
    ends = found & {"end", "ending", "to", "until"} or re.search(r"^end|end(ing)?(time|date)?$", joined)
    return Labels.END if ends else None
