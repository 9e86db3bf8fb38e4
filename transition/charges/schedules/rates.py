"""Reading the table of tariffs. Unmetered and generation tariffs are outside Part 4, and are passed over."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from customers.common.words import quoted, series
from customers.files.cells import key, parse_number
from transition.charges.schedules.cells import Fault, Rows, cell
from transition.charges.schedules.ids import read_ids
from transition.rules.charges import LABELS, Components
from transition.rules.tariff_names import NAMES, recognise

#: What each component's heading holds, once reduced to letters and digits.
_HEADINGS = (
    "^red|unit(rate|charge)1",
    "^amber|unit(rate|charge)2",
    "^green|unit(rate|charge)3",
    "^fixed",
    "^(import)?capacity",
    "^exce",
    "^reactive",
)
_MOST_PENCE = 999_999


@dataclass(frozen=True)
class PublishedTariff:
    name: str
    open_ids: list[str]
    closed_ids: list[str]
    rates: Components


def heading_row(rows: Rows) -> int | None:
    """Its index."""
    return next((n for n, row in enumerate(rows) if _column(row, "^tariff(name)?$|^fixedcharge") is not None), None)


def read_tariffs(rows: Rows, top: int, notes: list[str]) -> list[PublishedTariff]:
    heading = rows[top]
    columns = [_column(heading, pattern) for pattern in _HEADINGS]
    if lacking := [label for label, column in zip(LABELS, columns, strict=True) if column is None]:
        raise Fault(top + 1, "Tariffs", f"there is no column for the {series(lacking).lower()} charge")
    names = _column(heading, "^tariff(name)?$") or 0
    id_columns = _column(heading, "^open|^llfc|^(duos)?tariffid"), _column(heading, "^closed")
    tariffs: dict[str, PublishedTariff] = {}
    for number, row in enumerate(rows[top + 1 :], top + 2):
        name = recognise(cell(row, names))
        texts = [cell(row, column) for column in columns]
        if name is None or not any(texts):
            continue
        rates = Components(*(_rate(text, number, label) for text, label in zip(texts, LABELS, strict=True)))
        if name in tariffs and tariffs[name].rates != rates:
            raise Fault(number, "Tariffs", f"{name} is listed twice, with different rates")
        (open_ids, faults), (closed_ids, more) = (read_ids(cell(row, column)) for column in id_columns)
        notes += [f"row {number}, {name}: {fault}" for fault in faults + more]
        tariffs.setdefault(name, PublishedTariff(name, open_ids, closed_ids, rates))
    if not any(any(tariff.rates) for tariff in tariffs.values()):
        raise Fault(top + 1, "Tariffs", "it gives no rates for the banded Aggregated or Site Specific tariffs")
    if missing := [name for name in NAMES if name not in tariffs]:
        notes.append(f"it gives no rates for {series(missing)}")
    return list(tariffs.values())


def _column(row: Sequence[str], pattern: str) -> int | None:
    return next((n for n, text in enumerate(row) if text and re.search(pattern, key(text))), None)


def _rate(text: str, row: int, label: str) -> Decimal:
    """A charge that does not apply is blank. Accountants' brackets mean a negative."""
    try:
        rate = parse_number(re.sub(r"^\(\s*(.*?)\s*\)$", r"-\1", text) or "0")
    except ValueError as error:
        raise Fault(row, f"{label} charge", str(error)) from None
    if abs(rate) > _MOST_PENCE:
        raise Fault(row, f"{label} charge", f"{quoted(text)} is too large to be a rate in pence")
    return round(rate, 6)
