"""Readings written out in each layout, from the calendar alone and with none of the reader's time logic."""

import csv
import gzip
import io
import zipfile
from datetime import UTC, date, datetime, time, timedelta
from random import Random
from typing import NamedTuple
from xml.sax.saxutils import escape
from zoneinfo import ZoneInfo

import numpy as np
import xlsxwriter
import xlwt

from customers.files.problems import Findings
from customers.files.source import Source
from customers.readings.options import Options
from customers.readings.reader import read_readings
from customers.readings.series import MISSING
from customers.readings.slots import start_of
from tests.support.files import mpan

ZONES = {"utc": UTC, "clock": ZoneInfo("Europe/London")}
HALF_HOUR = timedelta(minutes=30)
SPRING, AUTUMN, SUMMER, WINTER = date(2026, 3, 29), date(2026, 10, 25), date(2026, 6, 30), date(2026, 1, 20)
CODES = ("AI", "RI", "RE")


class Day(NamedTuple):
    mpan: str
    channel: int
    day: date
    #: Each half hour's start, its Wh and whether it is an estimate.
    readings: list[tuple[datetime, int, bool]]


def invent(seed=0, around=(WINTER,), basis="utc", points=1, channels=1, spread=1):
    random, days = Random(seed), []
    for n in range(1, points + 1):
        for channel in range(channels):
            for day in (middle + timedelta(d) for middle in around for d in range(-spread, spread + 1)):
                start, stop = (
                    datetime.combine(d, time(), ZONES[basis]).astimezone(UTC) for d in (day, day + timedelta(1))
                )
                readings = [
                    (start + i * HALF_HOUR, random.choice([0, *[random.randrange(90_000)] * 9]), random.random() < 0.1)
                    for i in range((stop - start) // HALF_HOUR)
                ]
                days.append(Day(mpan(n), channel, day, readings))
    return days


def expected(days, flags=True):
    return {(d.mpan, d.channel, at): (wh, flags and guess) for d in days for at, wh, guess in d.readings}


def read(path, findings=None, **options):
    """What the reader makes of a file, in the form of `expected`. Without `findings`, a bad row refuses it."""
    found, gathered = {}, findings or Findings()
    for point, series in read_readings(Source.at(path), Options(**options), gathered):
        for channel, i in np.argwhere(series.values != MISSING).tolist():
            found[point, channel, start_of(series.start + i)] = (
                series.values[channel, i],
                series.estimated[channel, i],
            )
    if findings is None:
        gathered.refuse_if_bad()
    return found


def _flag(estimated):
    return "E" if estimated else "A"


def _stamp(at, basis, ends):
    return (at + ends * HALF_HOUR).astimezone(ZONES[basis])


def channel_rows(days, basis="utc", ends=False):
    names = ("ACTIVE", "REACTIVE_IMP", "REACTIVE_EXP")
    return [["MPAN Core", "Channel Type", "End Date" if ends else "Start Date", "Value", "Status"]] + [
        [d.mpan, names[d.channel], f"{_stamp(at, basis, ends):%Y-%m-%d %H:%M}", wh / 1000, _flag(guess)]
        for d in days
        for at, wh, guess in d.readings
    ]


def channel_columns(days, basis="utc", ends=False):
    """Its headings do not say which end of a period its times are."""
    rows = {}
    for d in days:
        for at, wh, guess in d.readings:
            local = _stamp(at, basis, ends)
            rows.setdefault((d.mpan, at), [f"{local:%d/%m/%Y}", f"{local:%H:%M}", d.mpan]).extend(
                [wh / 1000, _flag(guess)]
            )
    headings = ["Date", "Time", "MPR", "kWh", "Flag", "kVArh lag", "Flag", "kVArh lead", "Flag"]
    return [headings[: len(next(iter(rows.values())))], *rows.values()]


def offset_rows(days, basis="utc", ends=False):
    return [["mpan", "direction", "interval_end" if ends else "interval_start", "consumption", "quality"]] + [
        [d.mpan, CODES[d.channel], _stamp(at, basis, ends).isoformat(), wh / 1000, "ZE2" if guess else "A1"]
        for d in days
        for at, wh, guess in d.readings
    ]


def period_rows(days, basis="utc", ends=False):
    return [["MPAN", "MQ", "Settlement Date", "Settlement Period", "Volume", "Estimated"]] + [
        [d.mpan, CODES[d.channel], d.day, period, wh / 1000, "Y" if guess else "N"]
        for d in days
        for period, (_, wh, guess) in enumerate(d.readings, 1)
    ]


def _values_and_flags(day):
    return [cell for _, wh, guess in day.readings for cell in (wh / 1000, _flag(guess))]


def timed_days(days, basis="utc", ends=False):
    times = [f"{(n + ends) // 2:02}:{(n + ends) % 2 * 30:02}" for n in range(48)]
    headings = ["MPAN", "Type", "Date", *(cell for text in times for cell in (text, "Flag"))]
    return [headings] + [[d.mpan, CODES[d.channel], d.day, *_values_and_flags(d)] for d in days]


def numbered_days(days, basis="utc", ends=False):
    """Its flags are a second block under the same headings."""

    def padded(cells):
        return cells + [""] * (50 - len(cells))

    periods = [f"HH{n}" for n in range(1, 51)]
    return [["Date", "Channel", *periods, "Total", *periods, "MPAN"]] + [
        [
            d.day,
            CODES[d.channel],
            *padded([wh / 1000 for _, wh, _ in d.readings]),
            sum(wh for _, wh, _ in d.readings) / 1000,
            *padded([_flag(guess) for _, _, guess in d.readings]),
            d.mpan,
        ]
        for d in days
    ]


def headerless_days(days, basis="utc", ends=False):
    return [[d.mpan, CODES[d.channel], d.day, *_values_and_flags(d)] for d in days]


TABLES = [channel_rows, channel_columns, offset_rows, period_rows, timed_days, numbered_days, headerless_days]


def d0036(days):
    body, last = [], None
    for d in days:
        if last != (last := (d.mpan, d.channel)):
            body.append(f"101|{d.mpan}|{(*CODES, 'AE')[d.channel]}|EXAA|")
        body += [f"102|{d.day:%Y%m%d}|", *(f"103|{_flag(guess)}|{wh / 1000}|" for _, wh, guess in d.readings)]
    trailer = f"ZPT|1|{len(body)}||{sum(line.startswith('101') for line in body)}|20261101030000|"
    return "\n".join(["ZHV|1|D0036001|C|EXDC|R|EXDN|20261101030000||||OPER|", *body, trailer, ""])


def df2(days):
    lines = ["#F2"]
    for d in days:
        lines += [f"#O {d.mpan}", ("#S 2", "#S3", "#S 4")[d.channel]]
        lines += [f"{at + HALF_HOUR:%d/%m/%Y,%H:%M},{wh / 1000},{_flag(guess)}" for at, wh, guess in d.readings]
    return "\n".join([*lines, ""])


def as_text(rows, delimiter=","):
    """With semicolons come decimal commas."""

    def text(cell):
        if isinstance(cell, float):
            return str(cell).replace(".", "," if delimiter == ";" else ".")
        return f"{cell:%d/%m/%Y}" if isinstance(cell, date) else cell

    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator="\n").writerows([map(text, row) for row in rows])
    return out.getvalue()


def as_xlsx(rows, **other_sheets):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True, "default_date_format": "dd/mm/yyyy"}) as book:
        for name, cells in {"Sheet1": rows, **other_sheets}.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(cells):
                sheet.write_row(number, 0, row)
    return out.getvalue()


def as_xls(rows):
    book, out, dated = xlwt.Workbook(), io.BytesIO(), xlwt.easyxf(num_format_str="dd/mm/yyyy")
    sheet = book.add_sheet("Sheet1")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell, *([dated] if isinstance(cell, date) else []))
    book.save(out)
    return out.getvalue()


def as_ods(rows):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
        kind, attribute = ("date", "date-value") if isinstance(value, date) else ("float", "value")
        return f'<table:table-cell office:value-type="{kind}" office:{attribute}="{value}"/>'

    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    table = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    body = f'<office:spreadsheet><table:table table:name="Sheet1">{table}</table:table></office:spreadsheet>'
    content = f"<office:document-content {spaces}><office:body>{body}</office:body></office:document-content>"
    return as_zip(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": content,
        }
    )


def as_zip(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return out.getvalue()


WORKBOOKS = [as_xlsx, as_xls, as_ods]
PACKINGS = {"bare": bytes, "gzip": lambda data: gzip.compress(data, mtime=0), "zip": lambda data: as_zip({"a": data})}
