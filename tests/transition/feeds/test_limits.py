"""Input that is cheap to send is cheap to refuse, and a feed's cost does not grow with its age."""

import gzip
import json
from datetime import timedelta

import pytest
from django.db import connection

from customers.actors import COMMAND_LINE
from customers.common.errors import Refusal
from customers.files import limits
from customers.files.source import Source
from customers.imports import Import
from customers.models import Upload
from customers.readings.options import Options
from tests.support.files import mpan
from tests.support.world import MIGRATED
from transition.demo import messages as invented
from transition.workflow.intake.readings import import_readings
from transition.workflow.intake.register.importing import import_register


def push(world, body):
    headers = world.key(world.administrator)
    return world.client(world.viewer).post("/api/v1/dip", body, "application/json", headers=headers)


def test_a_repeated_file_is_found_by_an_index(db):
    with connection.cursor() as cursor:
        indexes = connection.introspection.get_constraints(cursor, Upload._meta.db_table).values()
    assert any(each["index"] and each["columns"] == ["sha256"] for each in indexes)


def test_an_assessment_names_its_largest_sources_and_sums_up_a_daily_feed(world):
    point = world.add(85)
    Upload.objects.filter(name="year.csv").update(size=10**6)
    for n in range(1, 16):
        assert push(world, [invented.readings(point, MIGRATED + timedelta(n), [3] * 48)]).status_code == 201
    world.sweep()
    world.confirm(point)
    names = [source["name"] for source in world.case(point).assessment.sources]
    assert (len(names), names[0]) == (4, "year.csv")
    assert names[-1] == "13 other files and requests, from 21 December 2026 to 21 December 2026"


def test_a_request_of_empty_objects_gets_one_short_answer(world):
    answer = push(world, "[" + ",".join(["{}"] * 100_000) + "]")
    assert (answer.status_code, len(answer.json()["messageArray"])) == (400, 1)
    assert "over 100 of its items are not MHHS messages" in answer.text


def test_a_request_may_hold_only_so_many_messages(world, monkeypatch):
    monkeypatch.setattr(limits, "MESSAGES", 2)
    sent = [invented.readings(world.add(), MIGRATED, [3] * 48) for _ in range(3)]
    assert "more than the limit of 2 messages" in push(world, sent).text
    assert push(world, sent[:2]).status_code == 201


@pytest.mark.parametrize("level", ["[%s]", '{"a":%s}', '["]}",%s]', '["\\"]",%s]'])
def test_a_message_is_refused_if_it_is_nested_too_deep_and_only_then(world, level):
    text = json.dumps(invented.readings(world.add(), MIGRATED, [3] * 48))

    def nested(depth):
        value = json.dumps("[" * 300)
        for _ in range(depth):
            value = level % value
        return f'[{text[:-1]}, "extra": {value}}}]'

    assert "nested deeper than the limit of 200" in push(world, nested(200)).text
    assert push(world, nested(199)).status_code == 201


@pytest.mark.parametrize("kind", ["register", "readings"])
def test_an_import_stops_at_the_limit_on_faults(world, monkeypatch, kind):
    monkeypatch.setattr(limits, "FAULTS", 12_000)
    good = f"MPAN,Start,kWh\n{mpan(1)},2026-01-01 00:00,1\n{mpan(1)},2026-01-01 00:30,1\n"
    bad = "123,,\n" if kind == "register" else f"{mpan(1)},2026-01-01 01:00,x\n"
    (path := world.folder / "bad.csv.gz").write_bytes(gzip.compress((good + bad * 30_000).encode()))
    job, source = Import(COMMAND_LINE, skip_bad_rows=True), Source.at(path)
    with pytest.raises(Refusal, match="more faults than the limit of 12,000"):
        import_register(source, job) if kind == "register" else import_readings([source], Options(), job)


def test_a_registers_padding_is_not_kept_and_its_cells_are_limited(world, monkeypatch):
    monkeypatch.setattr(limits, "RECORD_CELLS", 5000)
    rows = "".join(f"{mpan(n)},EXAA{',' * 1990}\n" for n in range(5))
    (path := world.folder / "wide.csv").write_text(f"MPAN,Supplier{',' * 1990}\n{rows}")
    import_register(Source.at(path), job := Import(COMMAND_LINE))
    assert job.counts["points added"] == 5
    path.write_text(f"MPAN,Supplier{',' * 1990}Notes\n{rows}")
    with pytest.raises(Refusal, match="limit of 5,000 cells"):
        import_register(Source.at(path), Import(COMMAND_LINE))
