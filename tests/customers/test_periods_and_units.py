"""A row that is not a half hour, generation, a unit that is assumed, and dates that stand for none."""

from datetime import date, datetime, timedelta
from itertools import pairwise

import pytest

from customers import register
from customers.common.errors import Refusal
from customers.files.dates import NoDate, parse_date
from customers.files.problems import Findings
from customers.files.records import read_records
from customers.files.source import Source
from customers.readings.options import Meaning, Options
from customers.readings.summary import summarise
from tests.support.files import EXAMPLES, mpan

pytestmark = pytest.mark.once

FOUND, POINT = EXAMPLES / "found", mpan(1)


def read(path, **options):
    findings = Findings()
    (point,) = summarise([Source.at(path)], Options(**options), findings)
    return (point.half_hours, float(point.kwh), float(point.peak_kva)), findings


def table(headings, cells, lengths, first=datetime(2026, 1, 13, 22)):  # noqa: DTZ001
    """Periods of these lengths in minutes, one after another, with 10 kWh in each."""
    lines, start = [f"MPAN,{headings},kWh"], first
    for minutes in lengths:
        end = start + timedelta(minutes=minutes)
        times = {"s": start, "e": end, "last": end - timedelta(minutes=1), "m": minutes, "seconds": minutes * 60}
        lines.append(f"{POINT},{cells.format(**times)},10")
        start = end
    return "\n".join([*lines, ""])


@pytest.mark.parametrize(("name", "length"), [("monthly-periods.csv", "31 days"), ("daily-week.csv", "1 day")])
def test_months_and_days_are_refused(name, length):
    with pytest.raises(Refusal, match=f"'End' shows that its periods are {length} long; export half-hourly data"):
        read(FOUND / name)


def test_one_long_row_is_a_bad_row():
    figures, findings = read(FOUND / "one-long-row.csv")
    assert (figures, findings.bad_rows) == ((88, 962.1, 29.48), 1)
    assert "End: its period is 4 hours long" in str(findings.problems[0])


WAYS = {
    "Start,End": "{s},{e}",
    "From,To": "{s:%d/%m/%Y %H:%M},{last:%d/%m/%Y %H:%M}",
    "Timestamp,Interval end": "{s:%FT%T}Z,{e:%FT%T}Z",
    "Date,Start time,End time": "{s:%d/%m/%Y},{s:%H:%M},{e:%H:%M}",
    "Start date,Start time,End date,End time": "{s:%F},{s:%H:%M},{e:%F},{e:%H:%M}",
    "Date,Time": "{s:%F},{s:%H:%M} - {e:%H:%M}",
    "Period": "{s:%d/%m/%Y %H:%M} - {e:%d/%m/%Y %H:%M}",
    "Start,Duration": "{s},{m}",
    "Start,Interval length (s)": "{s},{seconds}",
    "Start,Resolution": "{s},PT{m}M",
    "Start,Period (mins)": "{s},{m}",
}


@pytest.mark.parametrize("headings", WAYS)
def test_each_way_of_giving_a_periods_length_is_used(save, headings):
    def periods(*lengths):
        return read(save(table(headings, WAYS[headings], lengths)))

    figures, findings = periods(30, 30, 30, 30, 120, 30, 30)
    assert (figures[:2], [problem.row for problem in findings.problems]) == ((6, 60), [6])
    assert periods(*[15] * 8)[0][:2] == (4, 80)
    with pytest.raises(Refusal, match="its periods are 1 hour long"):
        periods(60, 60, 60)


@pytest.mark.parametrize(
    ("day", "times"),
    [
        ("2026-03-29", ["00:00", "00:30", "02:00", "02:30"]),
        ("2025-10-26", ["00:30", "01:00", "01:30", "01:00", "01:30", "02:00"]),
    ],
)
def test_a_half_hour_in_which_the_clocks_change_is_a_half_hour(save, day, times):
    rows = "".join(f"{POINT},{day} {start},{day} {end},1\n" for start, end in pairwise(times))
    figures, findings = read(save(f"MPAN,Start,End,kWh\n{rows}"), time_basis="clock")
    assert (figures[0], findings.problems) == (len(times) - 1, [])


def test_the_end_of_a_report_is_not_the_end_of_a_period(save):
    figures, findings = read(save(table("Start,End date", "{s},2026-01-31", [30] * 4)))
    assert (figures[0], findings.problems) == (4, [])


def test_a_generators_output_is_refused_unless_a_person_says_that_it_is_import():
    with pytest.raises(Refusal, match=r"'Generator active power \(kW\)' is generation"):
        read(FOUND / "generator-output.csv")
    said = {"Generator active power (kW)": Meaning.ACTIVE_IMPORT}
    assert read(FOUND / "generator-output.csv", columns=said)[0][0] > 0


@pytest.mark.parametrize("name", ["Solar", "PV", "Wind turbine", "CHP output", "Inverter yield", "Gen", "Injection"])
def test_generation_beside_import_is_left_out(save, name):
    text = table(f"Start,{name} kWh", "{s},99", [30] * 4)
    assert read(save(text))[0][:2] == (4, 40)
    with pytest.raises(Refusal, match="is generation"):
        read(save(text.replace(",kWh", ",Note")))


@pytest.mark.parametrize("where", ["caption", "description", "channel"])
def test_generation_is_known_outside_the_headings(save, where):
    text = {
        "caption": "Solar PV output\n" + table("Start", "{s}", [30] * 4),
        "description": table("Description,Start", "Generator 2,{s}", [30] * 4),
        "channel": table("Channel,Start", "Solar,{s}", [30] * 4),
    }[where]
    with pytest.raises(Refusal, match="import"):
        read(save(text))


def test_what_a_generator_imports_and_a_site_that_is_named_after_one_are_import(save):
    text = table("Site name,Start", "Solar House,{s}", [30] * 4).replace("kWh", "CHP import kWh")
    assert read(save(text))[0][:2] == (4, 40)


def test_a_unit_that_is_assumed_is_said_and_so_is_an_unlikely_result():
    figures, findings = read(FOUND / "watt-hours-no-unit.csv")
    assert round(figures[2]) == 589
    assert "kWh is assumed (if that is wrong, use --unit)" in findings.notes[-2]
    assert "averages 560 kW, which is unusually high (--unit wh" in findings.notes[-1]
    figures, findings = read(FOUND / "watt-hours-no-unit.csv", unit="wh")
    assert (figures[2], [note for note in findings.notes if "--unit" in note]) == (0.59, [])


def test_a_likely_result_is_not_called_unlikely(save):
    notes = read(save(table("Start", "{s}", [30] * 4).replace("kWh", "Value")))[1].notes
    assert ["kWh is assumed" in note for note in notes if "--unit" in note] == [True]


def test_a_point_that_could_mark_thousands_is_said(save):
    figures, findings = read(save(table("Start", "{s}", [30] * 2).replace(",10", ",1.250").replace(",", ";")))
    assert (figures[1], "'1.250' is taken as a decimal point" in findings.notes[-1]) == (2.5, True)


def test_a_last_line_of_spaces_is_nothing(save):
    for path in (FOUND / "trailing-spaces.df2", save((FOUND / "trailing-spaces.df2").read_text() + "\n \t\n")):
        figures, findings = read(path)
        assert (figures, findings.problems) == ((2, 26.5, 29.48), [])
    figures, findings = read(save(table("Start", "{s}", [30] * 4) + "   "))
    assert (figures[0], findings.problems) == (4, [])


NONE = "0001-01-01 01/01/0001 00010101 0000-00-00 30/12/1899 1900-01-01 1753-01-01 1970-01-01 9999-12-31 31129999"


@pytest.mark.parametrize("cell", [*NONE.split(), "0001-01-01T00:00:00", "1 Jan 0001", "31/12/99", "01/01/00"])
def test_a_date_that_stands_for_none_is_a_blank_in_a_register_and_a_bad_row_of_readings(save, cell):
    with pytest.raises(NoDate):
        parse_date(cell)
    findings = Findings()
    (row,) = read_records(Source.at(save(f"MPAN,Migration date\n{POINT},{cell}\n")), register.COLUMNS, findings)
    assert (row.values, findings.problems) == ({"mpan": POINT}, [])
    assert findings.notes == [f"upload, Migration date: '{cell}' stands for no date, and is taken as a blank."]
    figures, findings = read(save(table("Start", "{s}", [30] * 4) + f"{POINT},{cell},99\n"))
    assert (figures[1], findings.bad_rows) == (40, 1)


def test_only_a_year_of_two_digits_is_put_in_this_century():
    assert parse_date("03/11/25") == date(2025, 11, 3)
    with pytest.raises(ValueError, match="is not between 1990 and 2099"):
        parse_date("03/11/0025")
