"""Records of reads, and what leaves Part4 as a file."""

import csv
import io

from django.db import connection
from django.test import Client
from icalendar import Calendar

from customers.files.export import export
from customers.files.problems import Findings
from customers.files.source import Source
from customers.models import AuditEntry
from notifications import pdf
from transition.alerts.calendar import calendar_for
from transition.letters.sending import print_runs
from transition.models import Case


def test_a_read_through_the_api_is_recorded_like_an_export(world):
    point, ours, theirs = world.add(), world.key(world.administrator), world.key(world.supplier)
    for path, key in [
        ("cases", ours),
        (f"points/{point}", theirs),
        ("changes?cursor=999999999", ours),
        ("batches", ours),
        ("cases/1", ours),
        ("cases", theirs),
    ]:
        Client().get(f"/api/v1/{path}", headers=key)
    assert list(AuditEntry.objects.filter(kind="export").order_by("pk").values_list("distributor", "by", "text")) == [
        ("22", "API key 'Tests'", "Read /api/v1/cases"),
        ("22", "API key 'Tests'", f"Read /api/v1/points/{point}"),
    ]


def test_a_calendar_with_no_deadline_still_has_a_component(world):
    calendar = Calendar.from_ical(calendar_for(world.officer.user, world.officer.now))
    assert [part.name for part in calendar.subcomponents] == ["VTIMEZONE"]


def test_staff_are_told_of_characters_that_cannot_be_printed(world):
    assert pdf.unprintable("Tŷ Żółć £5 \u2019\u00a0é") == ""
    point, client = world.assessed(contact_name="王 Example"), world.client(world.officer)
    assert "cannot show these characters: 王." in client.get(f"/letters/{world.letters(point)[0].pk}/").text
    assert f"{point}</a>: 王" in client.get(f"/letters/batches/{print_runs.start('22', world.officer).pk}/").text


def test_text_that_begins_like_zlib_is_read(tmp_path):
    (tmp_path / "table.csv").write_text("x^2,MPAN\n4,1\n")
    (rows,) = Source.at(tmp_path / "table.csv").tables(lambda grid: [list(row) for row in grid.rows()], Findings())
    assert rows == [["x^2", "MPAN"], ["4", "1"]]


def test_a_carriage_return_starts_no_row_of_an_export():
    data = export(["a", "b"], [{"a": "one\r=2", "b": 3}], "csv").decode()
    assert (list(csv.reader(io.StringIO(data, newline=""))), data[:4]) == ([["a", "b"], ["one\r=2", "3"]], "a,b\n")


def test_a_long_list_is_read_with_no_cursor_that_a_pooler_would_lose(world):
    world.add(), world.add()
    for _ in Case.objects.iterator(1):
        held = "SELECT name FROM pg_cursors WHERE name <> ''"
        assert connection.vendor == "sqlite" or connection.cursor().execute(held).fetchall() == []
