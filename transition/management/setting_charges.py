"""What the commands that set charges share."""

import csv
import io
import json
import re
from collections.abc import Sequence
from pathlib import Path

from customers.common.errors import Refusal
from customers.common.words import quoted
from customers.files.export import plain
from transition.charges.setting.sheets import Figure


def parse_year(text: str) -> int:
    """The year of the April in which a charging year starts."""
    found = re.fullmatch(r"(20[0-9]{2})(?:[/-]([0-9]{2}))?", text)
    if not found or (found[2] and int(found[2]) != (int(found[1]) + 1) % 100):
        raise ValueError(f"{quoted(text)} is not a year such as 2026 or 2026/27")
    return int(found[1])


def for_programs(fields: Sequence[str], rows: Sequence[Sequence[Figure]], file_format: str) -> str:
    """CSV keeps a rate's trailing zeros, as a schedule does. Every word in these rows is Part4's own."""
    if file_format == "json":
        return json.dumps([dict(zip(fields, map(plain, row), strict=True)) for row in rows], indent=2)
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows([fields, *rows])
    return out.getvalue().rstrip("\n")


def write(path: str, data: bytes, overwrite: bool = True) -> None:
    try:
        with Path(path).open("wb" if overwrite else "xb") as file:
            file.write(data)
    except OSError as error:
        raise Refusal(f"{path} cannot be written ({error.strerror}).") from None
