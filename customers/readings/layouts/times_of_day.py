"""A cell that holds a time and no date."""

import re

from customers.files.dates import SPREADSHEET_MIDNIGHTS, Time, parse_time
from customers.readings.batch import MINUTES_A_DAY

RANGE = re.compile(r"(\d\d?:\d\d) ?(?:-|to|\u2013) ?\d\d?:\d\d")


def time_of_day(cell: str) -> Time:
    """A range, such as 13:30 - 14:00, is read as its start."""
    if match := RANGE.fullmatch(cell):
        return parse_time(match[1])
    if cell in SPREADSHEET_MIDNIGHTS:
        return Time(MINUTES_A_DAY)
    # A spreadsheet dates a bare time from the day before its calendar begins.
    cell = re.sub(r"^(?:1899-12-3[01]|3[01]/12/1899|0[01]/01/1900|1900-01-01|1904-01-0[12])[T ]", "", cell)
    return parse_time(cell.zfill(4) if cell.isdigit() else cell)
