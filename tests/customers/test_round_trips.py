"""Random readings, written in each layout, time basis and encoding, come back exactly."""

from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from customers.files import grid
from customers.readings import spill
from tests.customers import writers
from tests.customers.writers import AUTUMN, PACKINGS, SPRING, SUMMER, TABLES, WORKBOOKS, as_text, expected, invent, read

pytestmark = [pytest.mark.once, pytest.mark.slow]

seeds = st.integers(0, 2**32)
changes = st.sampled_from([(SPRING,), (AUTUMN,), (SPRING, SUMMER, AUTUMN)])
encodings = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
line_ends = st.sampled_from(["\n", "\r\n", "\r"])
packings = st.sampled_from(list(PACKINGS))


@pytest.mark.parametrize("basis", ["utc", "clock"])
@pytest.mark.parametrize("layout", TABLES)
@settings(max_examples=12)
@given(seeds, changes, st.booleans(), st.sampled_from(",;\t|"), encodings, line_ends, packings, st.booleans())
def test_tables_as_text(save, layout, basis, seed, around, ends, delimiter, encoding, line_end, packing, titled):
    days = invent(seed, around, basis, points=1 + seed % 2, channels=1 + seed % 3)
    title = [["Caf\u00e9 Example \u2013 half-hourly data"], []] if titled else []
    text = as_text(title + layout(days, basis, ends), delimiter).replace("\n", line_end)
    assert read(save(PACKINGS[packing](text.encode(encoding)))) == expected(days)


@pytest.mark.parametrize("workbook", WORKBOOKS)
@pytest.mark.parametrize("layout", TABLES)
@settings(max_examples=2)
@given(seeds, st.sampled_from(["clock", "utc"]), st.booleans(), packings)
def test_tables_in_workbooks(save, workbook, layout, seed, basis, ends, packing):
    days = invent(seed, (SPRING, AUTUMN), basis, channels=2)
    assert read(save(PACKINGS[packing](workbook(layout(days, basis, ends))))) == expected(days)


@pytest.mark.parametrize(("flow", "basis"), [(writers.d0036, "clock"), (writers.d0036, "utc"), (writers.df2, "utc")])
@settings(max_examples=12)
@given(seeds, changes, encodings, line_ends, packings)
def test_flows(save, flow, basis, seed, around, encoding, line_end, packing):
    days = invent(seed, around, basis, points=2, channels=3)
    assert read(save(PACKINGS[packing](flow(days).replace("\n", line_end).encode(encoding)))) == expected(days)


@pytest.mark.parametrize("layout", TABLES)
def test_an_option_gives_the_basis_where_no_clock_change_shows_it(save, layout):
    days = invent(1, (SUMMER,), "clock")
    assert read(save(layout(days, "clock")), time_basis="clock") == expected(days)


@pytest.mark.parametrize("layout", [writers.channel_rows, writers.channel_columns, writers.timed_days])
@pytest.mark.parametrize("ends", [False, True])
def test_newest_first_across_the_repeated_hour(save, layout, ends):
    days = invent(2, (SPRING, AUTUMN), "clock", points=2)
    headings, *rows = layout(days, "clock", ends)
    assert read(save([headings, *reversed(rows)])) == expected(days)


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr(grid, "PIECE_BYTES", 5000)
    monkeypatch.setattr(grid, "_CELLS_IN_A_FRAME", 500)
    monkeypatch.setattr(spill, "IN_MEMORY", 700)
    monkeypatch.setattr(spill, "GROUP", 900)


@pytest.mark.parametrize("layout", TABLES[:-1])
@settings(max_examples=3)
@given(seeds)
def test_rows_in_any_order_through_the_disk(save, little_memory, layout, seed):
    days = invent(seed, (AUTUMN,), points=4, channels=3)
    headings, *rows = layout(days)
    Random(seed).shuffle(rows)
    assert read(save([headings, *rows])) == expected(days)


@pytest.mark.parametrize(("flow", "basis"), [(writers.d0036, "clock"), (writers.df2, "utc")])
def test_flows_in_many_pieces(save, little_memory, flow, basis):
    days = invent(3, (SPRING, AUTUMN), basis, points=3, channels=3)
    assert read(save(flow(days))) == expected(days)
