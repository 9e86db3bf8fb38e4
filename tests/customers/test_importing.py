"""Readings files into the database."""

import json
from datetime import timedelta

import pytest
from django.core.management import CommandError
from django.db import connection
from django.test.utils import CaptureQueriesContext

from customers.actors import COMMAND_LINE
from customers.files.problems import BadRows, Findings
from customers.files.source import Source
from customers.imports import Import
from customers.models import ReadingBlock, Upload
from customers.readings.options import Options
from tests.customers.writers import SUMMER, WINTER, as_text, channel_rows, d0036, invent, timed_days
from tests.support.files import mpan
from transition.management.base import Progress
from transition.workflow.intake.readings import NOT_ON_REGISTER, ON_REGISTER, import_readings, preview_readings
from transition.workflow.intake.register import importing as register

DAYS = invent(points=2, channels=3)
WITH_A_BAD_ROW = [*channel_rows(DAYS), [mpan(1), "ACTIVE", "2026-02-01 00:00", "-5", "A"]]


def run(*paths, **options):
    job = Import(COMMAND_LINE, **options)
    import_readings([Source.at(path) for path in paths], Options(), job)
    return job


def test_a_preview_only_reads_and_keeps_bad_rows_to_show(world, save):
    world.add()
    job = Import(world.officer)
    with CaptureQueriesContext(connection) as queries:
        points = preview_readings([Source.at(save(WITH_A_BAD_ROW))], Options(), job)
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}
    assert [(p.mpan, p.half_hours, p.first_day, p.last_day) for p in points] == [
        (mpan(n), 144, WINTER - timedelta(1), WINTER + timedelta(1)) for n in (1, 2)
    ]
    assert (job.counts[ON_REGISTER], job.counts[NOT_ON_REGISTER], job.findings.bad_rows) == (1, 1, 1)


def test_a_preview_does_not_show_who_is_on_another_distributors_register(world, save):
    world.add()
    job = Import(world.outsider)
    preview_readings([Source.at(save(channel_rows(DAYS)))], Options(), job)
    assert (job.counts[ON_REGISTER], job.counts[NOT_ON_REGISTER]) == (0, 2)


def test_a_bad_row_in_any_file_stops_all_of_them(world, save):
    world.add()
    paths = save(timed_days(DAYS), "good"), save(WITH_A_BAD_ROW, "bad")
    with pytest.raises(BadRows):
        run(*paths)
    assert not ReadingBlock.objects.exists()
    assert run(*paths, skip_bad_rows=True).counts["bad rows skipped"] == 1
    assert ReadingBlock.objects.get().half_hours == 144


def test_the_same_readings_again_change_nothing_whatever_their_layout(world, save):
    world.add()
    run(save(channel_rows(DAYS)))
    before = list(ReadingBlock.objects.values())
    for again in (channel_rows(DAYS), timed_days(DAYS[:1]), d0036(DAYS)):
        assert run(save(again)).counts["points changed"] == 0
    assert list(ReadingBlock.objects.values()) == before
    assert Upload.objects.filter(kind="readings").count() == 3


def test_months_are_cut_at_midnight_on_the_clock_and_a_later_file_tops_them_up(world, save):
    world.add()
    first, *rest = invent(around=(SUMMER,), basis="clock")
    run(save(d0036([first])))
    run(save(d0036(rest)))
    blocks = ReadingBlock.objects.order_by("month")
    assert [(block.month.month, block.half_hours, len(block.uploads)) for block in blocks] == [(6, 96, 2), (7, 48, 1)]


def test_reading_is_done_before_the_transaction_begins(world, save):
    world.add()
    depth, seen = len(connection.atomic_blocks), []

    def progress(stage, fraction):
        seen.append((stage, fraction, len(connection.atomic_blocks) > depth))

    run(save(channel_rows(DAYS)), findings=Findings(progress=progress))
    assert [step for step in seen if step[1] == 1] == [
        ("Reading upload", 1, False),
        ("Checking upload", 1, False),
        ("Saving upload", 1, True),
    ]


def test_an_import_that_is_overtaken_before_it_saves_keeps_the_others_readings(world, save):
    world.add()
    first, second, third = (save(timed_days([day]), f"day-{n}") for n, day in enumerate(invent()))
    run(first)

    def overtake(stage, fraction):
        if stage.startswith("Checking") and fraction == 1:
            run(second)

    run(third, findings=Findings(progress=overtake))
    assert ReadingBlock.objects.get().half_hours == 144


def test_a_very_large_register_leaves_its_forecasts_for_the_sweep(world, monkeypatch):
    monkeypatch.setattr(register, "_MOST_FORECAST", 0)
    point = world.add()
    assert world.case(point).figures_on is None
    world.sweep()
    assert world.case(point).figures_on == world.today


def test_a_register_reports_its_progress(world):
    seen = []
    world.register({"mpan": mpan(1)}, findings=Findings(progress=lambda *step: seen.append(step)))
    assert (seen[0], seen[-1]) == (("Reading register.csv", 0), ("Saving the register", 1))


def test_only_a_long_command_shows_progress(monkeypatch):
    said = []
    monkeypatch.setattr(Progress, "SECONDS_APART", float("inf"))
    Progress(said.append)("Reading a", 0.1)
    monkeypatch.setattr(Progress, "SECONDS_APART", 0)
    Progress(said.append)("Reading a", 0.5)
    assert said == ["Reading a: 50%"]


def test_the_column_flag_corrects_a_column_and_refuses_one_that_is_not_there(world, save):
    path = save(as_text(channel_rows(DAYS)).replace("Value", "X=Y"))
    first, _ = json.loads(world.command("demand", path, "--format", "json", "--column", "X=Y=active import"))
    assert (list(first), first["half_hours"]) == (["mpan", "half_hours", "kwh", "peak_kva", "peak_at"], 144)
    with pytest.raises(CommandError, match="No column is headed 'Z'"):
        world.command("import_readings", path, "--column", "X=Y=active-import", "--column", "Z=ignore")
    with pytest.raises(CommandError, match="--column: 'gas' is not mpan, active-import"):
        world.command("demand", path, "--column", "Z=gas")
