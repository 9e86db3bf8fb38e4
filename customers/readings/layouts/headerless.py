"""Headings for a table that has none."""

from customers.files.cells import Decimals, is_blank, parse_number
from customers.mpan import is_mpan
from customers.readings.layouts import vocabulary
from customers.readings.layouts.sample import is_number, is_written_date, parses


def is_data(row: list[str]) -> bool:
    return any(map(is_written_date, row)) and any(is_number(cell) for cell in row if not is_written_date(cell))


def invent_headings(rows: list[list[str]], decimals: Decimals) -> list[str]:
    """Empty where the values cannot be told apart."""
    rows = [row for row in rows[:40] if is_data(row)]
    row = max(rows, key=len)
    dates = [index for index, cell in enumerate(row) if is_written_date(cell)]
    # A meter's serial number can look like 20260131.
    when = next((index for index in dates if not is_number(row[index])), dates[0])
    headings = ["MPAN" if is_mpan(cell) else "" for cell in row[:when]] + ["Date"]
    if when > 0 and not any(map(is_mpan, row)):
        headings[0] = "MPAN"
    if headings == ["MPAN", "", "Date"] and not vocabulary.quantity(row[1]):
        headings[1] = "Meter serial"
    for cell in row[when + 1 :]:
        if not is_mpan(cell) and (is_number(cell) or is_blank(cell)):
            break
        headings.append("")
    rests = [row[len(headings) :] for row in rows]
    flagged = any(len(rest) > 1 and not is_blank(rest[1]) and vocabulary.is_quality(rest[1]) for rest in rests)
    values = [rest[:: 2 if flagged else 1] for rest in rests]
    if 46 <= max(map(len, values)) <= 53:
        return headings + _day_headings(values, flagged, decimals)
    if max(sum(map(bool, each)) for each in values) == 1 and any(":" in cell for cell in row):
        return [*headings, "Value", *(["Flag"] if flagged else [])]
    return []


def _day_headings(values: list[list[str]], flagged: bool, decimals: Decimals) -> list[str]:
    def number(cell: str) -> float:
        return float(parse_number(cell, decimals)) if parses(lambda c: parse_number(c, decimals), cell) else 0

    def is_total(at: int) -> bool:
        days = [list(map(number, day)) for day in values if len(day) == width]
        return any(day[at] for day in days) and all(abs(2 * day[at] - sum(day)) <= 0.5 + day[at] / 100 for day in days)

    width = max(map(len, values))
    total_first, total_last = (width in (49, 51) and not flagged and is_total(at) for at in (0, -1))
    periods = range(1, width if total_last else 51)
    named = [name for n in periods for name in ([f"Period {n}", "Flag"] if flagged else [f"Period {n}"])]
    return ["Total", *named] if total_first and not total_last else [*named, "Total"] if total_last else named
