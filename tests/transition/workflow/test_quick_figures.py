"""Summaries give what a plain recalculation from every reading gives."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from random import Random

import numpy as np
import pytest

from customers.actors import COMMAND_LINE
from customers.common.words import UK
from customers.models import ReadingBlock, Site
from customers.readings import codec, segments, store
from customers.readings.series import MISSING, Series
from customers.readings.slots import day_of, first_slot, month_slots, months_between, slot_after
from tests.support.world import MIGRATED
from transition.demo import messages
from transition.models import Case, SetAside
from transition.rules.evidence import PointReadings, gather
from transition.rules.segment_evidence import cuts_for, gather_from_segments
from transition.workflow.derived import figures
from transition.workflow.intake.events.migration_dates import correct_migration
from transition.workflow.locking import mark, read_sites
from transition.workflow.operation import Operation
from transition.workflow.upgrading import finish_upgrade

#: A month as release 0.2.0 stored it.
UNCHECKED = {"summary": None, "summary_check": None, "data_check": None}

FIGURES = ("peak_kva", "peak_at", "coverage", "outcome", "mic_kva", "review_reasons", "last_reading_on", "annual_kwh")
#: 34,500 Wh is exactly 69 kVA, and so is 32,775 Wh at a power factor of 0.95. So few values make many ties.
ACTIVE = [MISSING, 0, 9000, 32775, 32776, 34500, 34501, 38000, 40000, 90000]
REACTIVE = [MISSING, 0, 1, 20000]
FORMAT_2 = bytes.fromhex(
    "020000160000000128b52ffd243045000010000001009b000b7416850202001f0000000128b52ffd24188d0000580800"
    "040100800000800000010007d00210140228"
)
SUMMARY = bytes.fromhex(
    "3bf90a00660000006800000066000000010000000000070000000000000000000000000000003a000000000000006600"
    "000003ffffffffffffffffffffffffffffffff0000000000ffffffffffffffff"
)


def invented(random, start, length):
    series = Series.empty(start, start + length)
    for channel, choices in enumerate((ACTIVE, REACTIVE, REACTIVE)):
        series.values[channel] = random.choice(choices[:3])
        for _ in range(random.choice([0, 0, 1, 2, 5])):
            series.values[channel, random.randrange(length)] = random.choice(choices)
    share = random.choice([0, 0, 0.5, 1])
    series.estimated[:] = np.random.default_rng(random.getrandbits(32)).random(series.values.shape) < share
    series.estimated &= series.values != MISSING
    return series


def up_to_two(evidence):
    return replace(evidence, half_hours_over=min(evidence.half_hours_over, 2))


def test_stretches_give_the_evidence_that_the_readings_do():
    seen = set()
    for seed in range(1500):
        random = Random(seed)
        first = date(2026, 9, 20) + timedelta(random.randrange(20))
        last, today = first + timedelta(random.randrange(45)), first + timedelta(random.randrange(-2, 60))
        whole = Series.empty(month_slots(date(2026, 9, 1))[0], month_slots(date(2026, 12, 1))[1])
        for _ in range(random.randrange(5)):
            whole.paste(invented(random, first_slot(first) + random.randrange(-200, 2400), random.randrange(1, 900)))
        withdrawn = set(np.flatnonzero(whole.active > 30000)[::2] + whole.start) if seed % 3 == 0 else set()
        cuts, held = (*cuts_for(first, last), first_slot(today)), []
        for month in months_between(whole.start, whole.stop):
            start, stop = month_slots(month)
            split = random.randrange(start + 1, stop)
            parts = [
                segments.segments_of(month, whole.between(*s), withdrawn, cuts) for s in ((start, split), (split, stop))
            ]
            held += segments.from_bytes(segments.as_bytes(segments.extended(*parts, cuts)))
        factor = Decimal(random.choice(["0.95", "0.8", "1"]))
        plain = gather(
            [PointReadings(first, last, whole.between(first_slot(first), whole.stop), withdrawn)], today, factor
        )
        assert gather_from_segments(first, last, held, today, factor) == up_to_two(plain), seed
        seen |= {name for name, value in vars(plain).items() if value} | {plain.peak and plain.peak.assumed}
    assert seen == {*vars(plain), None, True, False}


def test_a_stretch_that_runs_across_the_migration_is_not_used():
    series = Series.empty(first_slot(date(2026, 9, 1)), slot_after(date(2026, 9, 30)))
    series.values[0] = 1
    held = segments.segments_of(date(2026, 9, 1), series, (), ())
    for first, last, today in ((10, 30, 30), (1, 20, 30), (1, 30, 15)):
        days = date(2026, 9, first), date(2026, 9, last), held, date(2026, 9, today) + timedelta(today == 30)
        assert gather_from_segments(*days, Decimal(1)) is None


def stored(points):
    return list(Case.objects.filter(pk__in=points).order_by("pk").values_list(*FIGURES))


@pytest.mark.parametrize("seed", range(12))
def test_any_run_of_new_revised_and_set_aside_readings_gives_the_plain_result(world, seed, monkeypatch):
    # A site whose MIC is about to be decided is always read in full, which would leave nothing to compare.
    monkeypatch.setattr(figures, "_awaits_a_decision", lambda _: False)
    random, shared = Random(seed), seed % 4 == 3
    migrated = world.today - timedelta(random.choice([60, 385]))
    points = [world.add(migration_date=migrated, site_reference="Mill") for _ in range(1 + shared)]
    site, span = Site.objects.get(), (first_slot(migrated - timedelta(40)), first_slot(world.today))
    truth = {point: Series.empty(*span) for point in points}
    following, quick = first_slot(world.today - timedelta(random.choice([24, 62]))), 0
    for step in range(14):
        point, roll = random.choice(points), random.random()
        if roll < 0.85:
            start = following if roll < 0.55 else random.choice([following - 300, first_slot(migrated) - 60])
            series = invented(random, start, 48 if roll < 0.55 else min(random.choice([30, 200, 500]), span[1] - start))
            following += 48 * (roll < 0.55)
            world.store(point, series)
            truth[point] = truth[point].revised_by(series)
        elif roll < 0.93 and step > 7 and (peak_at := world.case(point).peak_at):
            SetAside.objects.get_or_create(point_id=point, site=site, slot=int(peak_at.timestamp()) // 1800)
            mark(Case.objects.all(), figures_on=None)
        elif step > 9 and not shared:
            migrated += timedelta(1)
            correct_migration(point, world.supervisor, migrated, "It was a day later.")
        world.sweep()
        (site_cases,) = read_sites([site], Operation(COMMAND_LINE)).sites
        found, plain = figures.quickly(site_cases), figures.of(site_cases)
        quick += not found.readings
        assert up_to_two(found.evidence) == up_to_two(plain.evidence)
        assert replace(found, evidence=None, readings={}) == replace(plain, evidence=None, readings={})
    assert quick == 0 if shared else quick > 0
    for point, blocks in store.blocks_of(points).items():
        assert store.series_from(blocks, *span).same_as(truth[point])
    for block in ReadingBlock.objects.all():
        held = codec.unpack(block.data, first_slot(block.month))
        counts = held.half_hours, held.actual_half_hours, held.wh, max(held.active.max(), 0)
        assert (block.half_hours, block.actual_half_hours, block.wh, block.peak_wh) == counts
    results = []
    for change in ({}, UNCHECKED):
        ReadingBlock.objects.update(**change)
        mark(Case.objects.all(), figures_on=None)
        world.sweep()
        results.append(stored(points))
    assert results[0] == results[1]


@pytest.fixture
def unpacked(monkeypatch):
    """The first day of each run of readings that is unpacked."""
    days, series = [], codec.Series
    monkeypatch.setattr(codec, "Series", lambda start, *arrays: days.append(day_of(start)) or series(start, *arrays))
    return days


def test_a_new_day_unpacks_nothing_and_the_last_of_its_month_packs_it_whole(world, unpacked):
    point = world.add(migration_date=date(2026, 1, 10))
    world.readings(point, 60, date(2026, 1, 1), days=331)
    world.sweep()
    unpacked.clear()
    for day in (28, 29):
        world.readings(point, 57 + day, date(2026, 11, day), days=1)
        world.sweep()
    assert (unpacked, world.case(point).peak_kva, world.case(point).last_reading_on) == ([], 86, date(2026, 11, 29))
    november = ReadingBlock.objects.filter(month=date(2026, 11, 1)).values_list("data", flat=True)
    assert bytes(november.get())[0] == 2
    world.readings(point, 20, date(2026, 11, 30), days=1)
    assert bytes(november.get())[0] == 1
    assert codec.unpack(november.get(), 0).half_hours == 30 * 48


def test_in_summer_yesterdays_last_hour_does_not_count_until_tomorrow(world, unpacked):
    world.go_to(date(2026, 7, 10))
    point = world.add(migration_date=date(2026, 7, 9))
    for day in (9, 10, 11):
        world.go_to(date(2026, 7, day + 1))
        series = Series.empty(start := first_slot(date(2026, 7, day)) + 2, start + 48)
        series.values[0] = 1000
        world.store(point, series)
        world.sweep()
        assert world.case(point).coverage == (48 * (day - 8) - 2) / (48 * (day - 8))
    assert (unpacked, len(segments.from_bytes(ReadingBlock.objects.get().summary))) == ([], 2)


def test_stored_bytes_keep_their_meaning():
    part = Series(102, np.array([[7, MISSING], [3, 0], [MISSING, MISSING]], np.int32), np.eye(3, 2, dtype=bool))
    found = codec.unpack(FORMAT_2, 100)
    assert found.same_as(Series.empty(100, 104).revised_by(part))
    assert segments.from_bytes(SUMMARY) == segments.segments_of(date(1970, 1, 1), part, [102], ())


def test_messages_keep_summaries_too(world, unpacked):
    world.go_to(date(2026, 11, 2))
    point = world.add(60)
    world.messages(messages.readings(point, MIGRATED + timedelta(3), [45] * 48))
    unpacked.clear()
    world.sweep()
    case = world.case(point)
    assert (unpacked, case.peak_kva, case.peak_at.astimezone(UK).date()) == ([], 90, MIGRATED + timedelta(3))


def test_an_upgrade_gives_old_months_the_summaries_that_an_import_would(world):
    world.half_hours(world.add(85), MIGRATED, 30, estimated=True)
    summaries = ReadingBlock.objects.order_by("month").values_list("summary", flat=True)
    imported = list(map(bytes, summaries.all()))
    ReadingBlock.objects.update(**UNCHECKED)
    finish_upgrade()
    assert list(map(bytes, summaries.all())) == imported
