"""MPANs: the 13-digit core and the other ways that people write it."""

import re
import unicodedata
from decimal import Decimal
from itertools import starmap
from operator import mul

from customers.common.words import quoted

_WEIGHTS = (3, 5, 7, 13, 17, 19, 23, 29, 31, 37, 41, 43)
_SEPARATORS = re.compile(r"[\s\-\u2010-\u2015/'\"=,]")
_LONG_FORM = re.compile(r"S?(?:[0-9A-Z]{8,9})?([0-9]{13})")
_SCIENTIFIC = re.compile(r"[0-9][.,]([0-9]+)E\+?(12|2[01]|1[89])")


def with_check_digit(first_twelve: str) -> str:
    total = sum(starmap(mul, zip(map(int, first_twelve), _WEIGHTS, strict=True)))
    return f"{first_twelve}{total % 11 % 10}"


def parse_mpan(text: str) -> str:
    """The core of an MPAN in any usual form. Raises ValueError with the cause."""
    core = text if len(text) == 13 and text.isascii() and text.isdigit() else _core(text)
    if with_check_digit(core[:12]) != core:
        raise ValueError(f"MPAN {core} has the wrong check digit, so one of its digits is mistyped")
    return core


def is_mpan(text: str) -> bool:
    try:
        parse_mpan(text)
    except ValueError:
        return False
    return True


def _core(text: str) -> str:
    typed = unicodedata.normalize("NFKC", text).strip().upper()
    if scientific := _SCIENTIFIC.fullmatch(typed):
        if len(scientific[1]) < 12 or scientific[2] != "12":
            raise ValueError(
                f"a spreadsheet has cut the MPAN to {typed} and its digits are lost; "
                "format the column as text and export it again from the source"
            )
        typed = str(int(Decimal(typed.replace(",", "."))))
    if re.fullmatch(r"[0-9](\.[0-9]{3}){4}", typed):
        typed = typed.replace(".", "")
    bare = _SEPARATORS.sub("", re.sub(r"[.,]0{1,2}$", "", typed))
    if match := _LONG_FORM.fullmatch(bare):
        return match[1]
    if not bare:
        raise ValueError("the MPAN is missing")
    if bare.isascii() and bare.isdigit():
        raise ValueError(f"{quoted(text)} is not an MPAN: it has {len(bare)} digits, and an MPAN has 13")
    raise ValueError(f"{quoted(text)} is not an MPAN, which has 13 digits")
