"""What the lines above a table say of its values. Each line is used, says nothing, or stops the file."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from customers.common.words import quoted
from customers.files.cells import is_blank, key, parse_yes_no
from customers.files.grid import Grid
from customers.files.problems import NOT_USED
from customers.readings.layouts import statements, terms, vocabulary
from customers.readings.layouts.sample import is_date, is_number, parses
from customers.readings.layouts.statements import CaptionStatement, Place
from customers.readings.options import CHANNELS, Meaning, column_option
from customers.readings.series import Channel

Row = Sequence[str]
_SAYS = "Says that the values are: "
_FACTOR = re.compile(r"(?<![\w.])[x*]?([0-9]+(?:\.[0-9]+)?)(?: ?[/:] ?([1-9][0-9]*))?A?(?![\w.])")


@dataclass
class Captions:
    words: set[str] = field(default_factory=set)
    multiplier: float = 1
    #: What each line that bears on the values is taken to say, under its name.
    meanings: dict[str, str] = field(default_factory=dict)
    #: Why the table cannot be read until a person has spoken.
    faults: list[str] = field(default_factory=list)
    #: Lines that matter only if the table does not itself say what it holds.
    doubts: list[str] = field(default_factory=list)
    #: Lines that name both active and reactive values, and so say nothing of any one table.
    of_several: list[str] = field(default_factory=list)

    @property
    def measure(self) -> str:
        return vocabulary.one_faced(self.words)

    @property
    def says_anything(self) -> bool:
        return bool(self.meanings)


def read(rows: Sequence[Row], corrections: Mapping[str, Meaning] | None = None) -> Captions:
    found, said = Captions(), {key(name): meaning for name, meaning in (corrections or {}).items()}
    for row, under in zip(rows, [*rows[1:], ()], strict=False):
        if any(row):
            _add(found, name(row), _line(row, under), _scales(row, under), said.get(key(name(row))))
    if found.words & terms.REACTIVE and not vocabulary.words(found.measure) & terms.REACTIVE:
        found.doubts += [line for line, meaning in found.meanings.items() if meaning != NOT_USED][-1:]
    return found


def of_sheet(grid: Grid, corrections: Mapping[str, Meaning]) -> Captions:
    """What a sheet's name says."""
    found, line = Captions(), sheet_name(grid)
    said = statements.stated(grid.sheet, Place.CAPTION)
    if statements.is_export_beside(grid.sheet, grid.sheets):
        said = CaptionStatement(said.words | {"export"})
    elif (
        said.words <= terms.GENERATION
        and not vocabulary.words(grid.sheet) & (terms.OWN_SUPPLY | {"energy"})
        and not any(map(vocabulary.quantity, set(grid.sheets) - {grid.sheet}))
    ):
        said = CaptionStatement(said.words - {"export", "exported", "exports"}, said.doubtful)
    elif said.words == {"power"} and vocabulary.names_another_utility(*grid.sheets):
        said = CaptionStatement()
    meaning = next((meaning for named, meaning in corrections.items() if key(named) == key(line)), None)
    if grid.sheet:
        _add(found, line, said, grid.sheet if vocabulary.has_factor(grid.sheet) else "", meaning)
        if vocabulary.words(grid.sheet) & terms.GENERATION:
            found.meanings.setdefault(line, NOT_USED)
    return found


def of_table(grid: Grid, lines: Sequence[Row], corrections: Mapping[str, Meaning]) -> Captions:
    """What the lines over and under a table say, and then its sheet's name."""
    closing = [row for row in grid.footer if vocabulary.words(" ".join(row)) & terms.ABOUT_ALL or _scales(row, ())]
    found, sheet = read([*lines, (), *closing], corrections), of_sheet(grid, corrections)
    return Captions(
        vocabulary.words(vocabulary.under_title(found.measure, sheet.measure)),
        found.multiplier * sheet.multiplier,
        sheet.meanings | found.meanings,
        sheet.faults + found.faults,
        found.doubts + ([] if found.measure else sheet.doubts),
        found.of_several + sheet.of_several,
    )


def no_import(meanings: Mapping[str, str]) -> str:
    """The cause for a table that holds none, given what its columns and captions were taken to be."""
    line = next((name for name, meaning in meanings.items() if meaning.startswith(_SAYS)), None)
    if line is None:
        return "it holds no import readings"
    ignore = column_option(line, Meaning.IGNORE)
    return f"it holds no import readings, going by {quoted(line)}; if that is only a name, use {ignore}"


def sheet_name(grid: Grid) -> str:
    return f"Sheet {grid.sheet}"


def _add(found: Captions, line: str, statement: CaptionStatement, scales: str, meaning: Meaning | None) -> None:
    if meaning:
        found.meanings[line] = meaning.label
        if meaning in (*CHANNELS, Meaning.ACTIVE_EXPORT):
            found.words |= vocabulary.words(vocabulary.restated(str(statement), meaning))
        elif meaning is Meaning.MULTIPLIER and (factor := factor_in(scales or line)):
            found.multiplier *= factor
            found.words |= statement.words
        elif meaning is not Meaning.IGNORE:
            found.faults.append(f"the line {quoted(line)} cannot be read as {quoted(meaning)}")
    elif scales:
        found.meanings[line] = NOT_USED
        found.faults.append(f"the line {quoted(line)} may scale the readings; {how_to_scale(line)}")
    elif statement.doubtful:
        found.meanings[line] = NOT_USED
        found.doubts.append(line)
    elif statement.words & terms.REACTIVE and "reactive" not in vocabulary.one_faced(statement.words):
        found.meanings[line] = NOT_USED
        found.of_several.append(line)
    elif statement.words:
        found.meanings[line] = f"{_SAYS}{statement}"
        found.words |= statement.words


def name(row: Row) -> str:
    """As a person would give it to --column."""
    return " ".join(" ".join(row).split())[:58].strip()


def factor_in(text: str) -> float | None:
    """The one number or ratio in it."""
    found = _FACTOR.findall(text)
    return float(found[0][0]) / float(found[0][1] or 1) if len(found) == 1 else None


def how_to_scale(named: str) -> str:
    apply, leave = column_option(named, Meaning.MULTIPLIER), column_option(named, Meaning.IGNORE)
    return f"use {apply} to multiply by it, or {leave} if that has been done"


def how_to_say(named: str) -> str:
    channel, nothing = column_option(named, Meaning.REACTIVE_IMPORT), column_option(named, Meaning.IGNORE)
    return f"say what it means, as with {channel}, or use {nothing} if it means nothing"


def _parts(row: Row) -> list[tuple[int, str]]:
    """Its labels and values, each with its column."""
    cells = (re.sub(r"(?i)^re: (?=[a-z]+ [a-z])", "", cell) for cell in row)
    parts = ((at, part.strip()) for at, cell in enumerate(cells) for part in re.split(r"(?<!\d):|:(?!\d)|=", cell))
    return [(at, part) for at, part in parts if part]


def _scales(row: Row, under: Row) -> str:
    """The text that gives a multiplier other than 1, if any does."""
    parts = _parts(row)
    for (at, part), (_, after) in zip(parts, [*parts[1:], (0, "")], strict=False):
        if vocabulary.has_factor(part):
            return part
        if vocabulary.names_multiplier(part):
            given = next((text for text in (part, after, *under[at : at + 1]) if _FACTOR.search(text)), "")
            if given and factor_in(given) != 1:
                return given
    return ""


def _line(row: Row, under: Row) -> CaptionStatement:
    parts = _parts(row)
    found: set[str] = set()
    doubtful = False
    for n, (at, part) in enumerate(parts):
        label = parts[n - 1][1] if n else ""
        after = parts[n + 1][1] if n + 1 < len(parts) else None
        said = _part(label, part, after, under[at] if at < len(under) and len(parts) > 2 else "")
        found |= said.words
        doubtful |= said.doubtful
    return CaptionStatement(frozenset(found), doubtful)


def _part(label: str, part: str, after: str | None, below: str) -> CaptionStatement:
    labelled = vocabulary.words(label)
    if len(label) == 1 or (len(after or "") == 1 and not (after or "").isalnum()) or labelled & terms.FIGURES:
        # A key to the flags, as in "E = estimated", or a fact about the site.
        return CaptionStatement()
    if labelled and labelled <= terms.UTILITY_WORDS | {"type"} and key(part) in terms.SHORT_UTILITIES:
        return statements.stated(terms.SHORT_UTILITIES[key(part)], Place.DESCRIPTION)
    in_or_out = vocabulary.may_name_channel(label) and len(part) > 1 and key(part) in terms.SHORT_CHANNELS
    if vocabulary.names_channel(label) or key(label) in terms.UNIT_KEYS or in_or_out:
        said = statements.stated(terms.SHORT_CHANNELS.get(key(part), part), Place.DESCRIPTION)
        numbered = vocabulary.names_channel(label) and bool(re.fullmatch(r"[234]|Q[1-4]", part))
        return CaptionStatement(said.words, said.doubtful or numbered or not (said.words or _is_harmless(part)))
    if after and parses(parse_yes_no, after) and not after.isdigit():
        asked = statements.question(part)
        if vocabulary.flag_question(part) and vocabulary.words(part) <= terms.FLAG_WORDS | terms.ABOUT_THE_READING:
            return CaptionStatement(frozenset({vocabulary.quality(after, part).name.lower()} - {"absent"}))
        return CaptionStatement(frozenset(statements.answered(asked, after).split() if asked else ()))
    if _is_figure(part, after) or (is_number(below) and len(below) < 13):
        return CaptionStatement()
    if labelled and labelled <= terms.FILLER - {"report", "name", "table"}:
        return statements.stated(part, Place.DESCRIPTION)
    is_name = labelled & terms.NAMING and labelled <= terms.NAMING | terms.FILLER
    return statements.stated(part, Place.NAME if is_name else Place.CAPTION)


def _is_harmless(channel: str) -> bool:
    """Of a channel or a unit that says nothing plainly: "Main", "Electricity" and "4B" are, and "Alpha" is not."""
    if named := vocabulary.quantity(channel):
        return named.channel == Channel.ACTIVE_IMPORT
    found = vocabulary.words(channel)
    return is_blank(channel) or bool(re.search(r"\d", channel)) or (bool(found) and found <= terms.FILLER)


def _is_figure(part: str, after: str | None) -> bool:
    """Whether it only labels what follows, as in "Total kVArh, 1234", "Exported: 01/02/2026" or "Export MPAN: none"."""
    found = vocabulary.words(part)
    if found & terms.TOTAL_WORDS and re.search(r"\d", f"{part} {after or ''}"):
        return True
    if after is None:
        return False
    if len(after) >= 13 if is_number(after) else is_date(after):
        return not found & (terms.UNITS | {"active", "reactive"} | terms.CODES.keys())
    return is_blank(after) or (is_number(after) and key(part) not in terms.CODES)
