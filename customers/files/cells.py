"""Text, numbers and choices as people type them. Each parser raises ValueError with the cause."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from enum import Enum
from typing import TypeVar

from customers.common.words import quoted, series
from customers.files.workbook_errors import UNCALCULATED

T = TypeVar("T")

_INVISIBLE = re.compile(
    r"\x1b\[[0-9;]*m|[\x00-\x08\x0b-\x1f\x7f-\x9f\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ufeff]"
)
_BLANKS = {"", "-", "--", "\u2013", "\u2014", "n/a", "#n/a", "na", "null", "none", "nan", "\\n"}
_GROUPED = r"-?[1-9][0-9]{0,2}(?:%s[0-9]{3})+"
#: A reading may have its flag after it.
_MARKED_NUMBER = re.compile(r"(-?[0-9.,]*[.,][0-9]+) ?[AE]?")
#: A spreadsheet's errors begin with # too: #REF!, #N/A, or ##### for a cell that does not fit.
_REMARK = re.compile(r"#(?![A-Z/0]+[!?]$|N/A$|#+$)")
_ERROR = re.compile(r"#[A-Z/0_]+[!?]|#{3,}")


class NoValue(ValueError):
    """A cell that is filled, but holds nothing that can be used. It is taken as a blank, with a note."""


class Decimals(Enum):
    """Which mark a file uses for a decimal point."""

    POINT = "."
    COMMA = ","
    UNKNOWN = ""


def tidy(cell: str) -> str:
    """Without surrounding space, invisible characters or a spreadsheet's ="..." wrapper."""
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell).replace("\xa0", " "))
    cell = cell.strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def is_blank(cell: str) -> bool:
    return cell.lower() in _BLANKS


def is_remark(cell: str) -> bool:
    return bool(_REMARK.match(cell))


def is_error(cell: str) -> bool:
    return bool(_ERROR.fullmatch(cell))


def error_cause(cell: str) -> str:
    if cell == UNCALCULATED:
        return "it is a formula that was never calculated; open the workbook in a spreadsheet, recalculate and save it"
    return f"{quoted(cell)} is a spreadsheet's error; mend the formula or type the value"


def key(text: str) -> str:
    """Letters and digits only, in lower case: the form in which names are compared."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKC", text).lower())


def tell_decimals(cells: Iterable[str], delimiter: str) -> Decimals:
    numbers = [found[1] for cell in cells if (found := _MARKED_NUMBER.fullmatch(cell))]

    def votes(mark: str, other: str) -> int:
        decimal = re.compile(rf"(?:-?[0-9]*|{_GROUPED % re.escape(other)}){re.escape(mark)}[0-9]+")
        grouped = re.compile(_GROUPED % re.escape(mark))
        return sum(1 for n in numbers if decimal.fullmatch(n) and not grouped.fullmatch(n))

    points, commas = votes(".", ","), votes(",", ".")
    if points or commas:
        return Decimals.COMMA if commas > points else Decimals.POINT
    return Decimals.UNKNOWN if delimiter in (";", "\t") or not any("." in n for n in numbers) else Decimals.POINT


def parse_number(cell: str, decimals: Decimals = Decimals.POINT) -> Decimal:
    """With unknown decimals, 1,234 is in doubt and is refused; 1.234 is read the British way."""
    text = unicodedata.normalize("NFKC", cell).replace("\u2212", "-").lstrip("'+")
    text = re.sub(r"\s*(kwh|kva|kvarh)$", "", text, flags=re.IGNORECASE)
    text = re.sub(r"(?<=[0-9])[ '\u2019](?=[0-9]{3}(?![0-9]))", "", text)
    if decimals is Decimals.COMMA and ("," in text or re.fullmatch(_GROUPED % r"\.", text)):
        text = text.translate(str.maketrans(".,", ",."))
    elif decimals is Decimals.UNKNOWN and re.fullmatch(r"-?[1-9][0-9]{0,2},[0-9]{3}", text):
        raise ValueError(
            f"{quoted(cell)} could be {text.replace(',', '')} or {text.replace(',', '.')}; "
            "save the numbers with a decimal point and no thousands separator"
        )
    if re.fullmatch(_GROUPED % "," + r"(\.[0-9]*)?", text):
        text = text.replace(",", "")
    if not re.fullmatch(r"-?([0-9]{1,20}\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,2})?", text):
        raise ValueError(f"{quoted(cell)} is not a number")
    return Decimal(text)


def one_of(spellings: Mapping[T, Iterable[str]]) -> Callable[[str], T]:
    """A parser for a fixed list of values. The first spelling of each is the one shown in errors."""
    lists = {value: list(names) for value, names in spellings.items()}
    known = {key(name): value for value, names in lists.items() for name in names}
    allowed = series([names[0] for names in lists.values()], "or")

    def parse(cell: str) -> T:
        try:
            return known[key(cell)]
        except KeyError:
            raise ValueError(f"{quoted(cell)} is not {allowed}") from None

    return parse


parse_yes_no = one_of({True: ["yes", "y", "true", "t", "1"], False: ["no", "n", "false", "f", "0"]})


def text_of(most: int) -> Callable[[str], str]:
    """A parser for one line of text. Line breaks, as in an address, become commas."""

    def parse(cell: str) -> str:
        if cell.isprintable():
            line = " ".join(cell.split()).rstrip(",")
        else:
            line = ", ".join(" ".join(part.split()).rstrip(",") for part in cell.splitlines() if part.strip())
        if len(line) > most:
            raise ValueError(f"it has {len(line):,} characters, and the most allowed is {most}")
        return line

    return parse
