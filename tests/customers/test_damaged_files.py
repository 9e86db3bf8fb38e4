"""A mutated or cut-off file gives a result or a refusal, and never a crash."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from customers import register
from customers.common.errors import Refusal
from customers.files.problems import Findings
from customers.files.records import read_records
from customers.files.source import Source
from customers.readings.options import Options
from customers.readings.summary import summarise
from tests.customers import writers
from tests.customers.writers import AUTUMN, PACKINGS, TABLES, WORKBOOKS, as_text, expected, invent, read
from tests.support.files import EXAMPLES

pytestmark = [pytest.mark.once, pytest.mark.slow]

DAYS = invent(0, (AUTUMN,), "clock", channels=2)
TEXTS = {layout.__name__: as_text(layout(DAYS, "clock")).encode() for layout in TABLES}
TEXTS |= {"d0036": writers.d0036(DAYS).encode(), "df2": writers.df2(DAYS).encode()}
BINARIES = {book.__name__: book(writers.timed_days(DAYS)) for book in WORKBOOKS}
BINARIES |= {name: PACKINGS[name](TEXTS["timed_days"]) for name in ("zip", "gzip")}

SCRAPS = [
    b"",
    b",",
    b'"',
    b"\n",
    b"\r",
    b"|",
    b";",
    b"-",
    b"9",
    b"\x00",
    b"\xff",
    b"#",
    b" ",
    b":",
    b"1e99",
    b"\xc2\xb2",
]
places = st.one_of(st.integers(0, 150), st.integers(0, 10**6))
edits = st.lists(st.tuples(places, st.integers(0, 12), st.sampled_from(SCRAPS) | st.binary(max_size=3)), max_size=4)


def mutated(data, changes):
    for place, length, scrap in changes:
        at = place % len(data)
        data = data[:at] + scrap + data[at + length :]
    return data


def outcome(read_it):
    try:
        return read_it()
    except Refusal as refusal:
        message = str(refusal)
    assert message.startswith("upload") and message.endswith(".")
    return []


@pytest.mark.parametrize("name", TEXTS)
@given(edits)
def test_mutated_readings(save, name, changes):
    points = outcome(lambda: summarise([Source.at(save(mutated(TEXTS[name], changes)))], Options(), Findings()))
    assert all(point.kwh >= 0 and len(point.mpan) == 13 for point in points)


@pytest.mark.parametrize("name", BINARIES)
@settings(max_examples=12)
@given(places, st.binary(min_size=1, max_size=4), st.booleans())
def test_mutated_and_cut_off_archives_and_workbooks(save, name, place, scrap, cut):
    data = BINARIES[name]
    path = save(data[: place % len(data)] if cut else mutated(data, [(place, len(scrap), scrap)]))
    assert all(point.kwh >= 0 for point in outcome(lambda: summarise([Source.at(path)], Options(), Findings())))


@given(edits)
def test_mutated_registers(save, changes):
    path = save(mutated((EXAMPLES / "register.csv").read_bytes(), changes))
    records = outcome(lambda: read_records(Source.at(path), register.COLUMNS, Findings()))
    assert all(len(record.values["mpan"]) == 13 for record in records)


@given(places)
def test_a_cut_off_d0036_is_always_refused(save, place):
    data = TEXTS["d0036"]
    with pytest.raises(Refusal):
        read(save(data[: place % data.rindex(b"||")]))


@pytest.mark.parametrize("name", ["channel_rows", "timed_days", "numbered_days", "df2"])
@settings(max_examples=25)
@given(places)
def test_a_cut_off_table_gives_no_wrong_value(save, name, place):
    data, truth = TEXTS[name], expected(DAYS)
    # It keeps a whole row, since one alone has nothing to be measured against.
    kept = len(b"\n".join(data.split(b"\n")[: 4 if name == "df2" else 2]))
    with suppress(Refusal):
        found = read(save(data[: kept + place % (len(data) - kept)]), time_basis="utc" if name == "df2" else "clock")
        assert {wh for wh, _ in found.values()} <= {wh for wh, _ in truth.values()}
