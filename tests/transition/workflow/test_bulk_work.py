"""Bulk work takes account of whatever happens before it has the lock, and its short cuts change no result."""

from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from random import Random

import pytest
from django.core.files.storage import default_storage
from django.db import transaction

from customers import register as columns
from customers.actors import COMMAND_LINE
from customers.common.errors import Refusal
from customers.contacts import Details
from customers.files import records
from customers.files.source import Source
from customers.imports import Import
from customers.models import Contact, MeteringPoint, ReadingBlock, Site
from customers.readings.options import Options
from notifications.models import Rendition
from tests.support.files import mpan, write_rows
from tests.support.world import MIGRATED
from transition.charges.billing import batching
from transition.charges.schedules.rate_settings import set_limits
from transition.demo import messages as invented
from transition.models import Case, Event, Flag, Policy, Statement, TariffChange, TimelineStep
from transition.rules.bands import Group, Limits
from transition.workflow import sweep as sweeping
from transition.workflow.administration import casework
from transition.workflow.administration.distributors import set_up
from transition.workflow.assessments import in_bulk
from transition.workflow.assessments.in_bulk import confirm_clean
from transition.workflow.derived import figures
from transition.workflow.intake import readings
from transition.workflow.intake.events import taking_back
from transition.workflow.intake.register import importing as register
from transition.workflow.intake.suppliers import supplier_details
from transition.workflow.sweep import sweep


@pytest.fixture
def meanwhile(monkeypatch):
    """Has something happen once, just after a function has returned."""

    def arrange(module, name, happening):
        original = getattr(module, name)

        def call_and_be_overtaken(*args, **kwargs):
            made = original(*args, **kwargs)
            monkeypatch.setattr(module, name, original)
            happening()
            return made

        monkeypatch.setattr(module, name, call_and_be_overtaken)

    return arrange


def test_a_case_that_an_officer_confirms_meanwhile_is_not_confirmed_twice(world, meanwhile):
    points = [world.due(85), world.due(40)]
    meanwhile(
        in_bulk, "due_sites", lambda: world.confirm(points[0], mic_kva=Decimal(120), reason="They are expanding.")
    )
    assert confirm_clean(Case.objects.all(), COMMAND_LINE).done == points[1:]
    assert (world.case(points[0]).mic_kva, len(world.letters(points[0]))) == (120, 1)


def test_readings_that_arrive_during_a_sweep_are_not_lost(world, meanwhile):
    point = world.add(60, migration_date=world.today - timedelta(366))
    meanwhile(sweeping, "change_each", lambda: world.half_hours(point, world.today - timedelta(9), 99))
    world.sweep()
    assert world.case(point).peak_kva == 99


@pytest.mark.parametrize("by_message", [False, True])
def test_an_import_of_readings_keeps_those_that_are_stored_meanwhile(world, meanwhile, by_message):
    point, day = world.add(), MIGRATED + timedelta(5)
    world.half_hours(point, MIGRATED, 10)
    meanwhile(Import, "stop_if_bad", lambda: world.half_hours(point, MIGRATED + timedelta(1), 20))
    if by_message:
        world.messages(invented.readings(point, day, [3] * 48))
    else:
        rows = [{"MPAN": point, "Start": f"{day} {n // 2:02}:{n % 2 * 30:02}", "kWh": 3} for n in range(48)]
        source = Source.at(write_rows(world.folder / "day.csv", rows))
        readings.import_readings([source], Options(), Import(COMMAND_LINE))
    assert ReadingBlock.objects.values_list("half_hours", "wh").get() == (50, 5000 + 10_000 + 48 * 3000)


def test_billing_is_told_of_a_change_that_is_made_once_its_batch_has_been_asked_for(world, meanwhile):
    point = world.add(band=1)
    meanwhile(batching, "_unbilled", lambda: world.update(point, band=3, effective_from=MIGRATED))
    assert list(batching.make_batch("22", COMMAND_LINE).rows.values_list("band", flat=True)) == [3]
    assert batching.make_batch("22", COMMAND_LINE) is None


def test_a_large_daily_batch_is_made_as_several(world, monkeypatch):
    monkeypatch.setattr(batching, "_MOST_IN_A_DAILY_BATCH", 2)
    points = [world.add(band=2) for _ in range(3)]
    assert world.sweep()["batches made for billing"] == 2
    assert all(world.billed(point) for point in points)


def test_a_register_gives_way_to_a_point_a_contact_or_a_clock_that_changes_meanwhile(world, meanwhile):
    held, row = world.add(), {"migration_date": MIGRATED, "postcode": "ZZ9 9ZZ"}
    meanwhile(register, "read_changes", lambda: casework.assign_case(held, world.officer, world.officer.user))
    assert (world.update(held, **row).owner, world.case(held).point.postcode) == (world.officer.user, "ZZ9 9ZZ")
    meanwhile(register, "read_changes", lambda: world.register({"mpan": mpan(50), "address": "The first"}))
    point = world.update(mpan(50), **row).point
    assert (point.address, point.postcode, Site.objects.count()) == ("The first", "ZZ9 9ZZ", 2)
    meanwhile(register, "read_changes", lambda: Policy.objects.update(clock="m15"))
    assert world.update(mpan(51), **row).provisional


def test_a_sweep_and_a_confirmation_take_settings_that_change_meanwhile(world, meanwhile):
    point = world.add(85, migration_date=world.today - timedelta(200))
    meanwhile(sweeping, "sites_of", lambda: set_up("22", {"headroom": 50}, world.supervisor))
    world.sweep()
    assert world.case(point).mic_kva == 128
    point = world.due(100)
    meanwhile(in_bulk, "due_sites", lambda: set_up("22", {"headroom": 20, "notice_days": 2}, world.supervisor))
    confirm_clean(Case.objects.all(), COMMAND_LINE)
    case = world.case(point)
    assert (case.mic_kva, case.next_on) == (120, Policy.objects.get(pk="22").notice_target(case.assessed_on))


@pytest.mark.parametrize("by_sweep", [False, True])
def test_band_limits_that_change_meanwhile_are_those_that_are_billed(world, meanwhile, by_sweep):
    row = {"migration_date": date(2026, 6, 1), "annual_kwh": 20_000}
    points, limits = [world.add(**row)], Limits(Group.LV_NO_MIC, date(2026, 4, 1), (30_000, 40_000, 50_000))
    assert world.case(points[0]).band == 3
    meanwhile(
        *((sweeping, "sites_of") if by_sweep else (register, "read_changes")),
        lambda: set_limits(limits, "Ofgem", COMMAND_LINE),
    )
    if by_sweep:
        Case.objects.update(changes_on=world.today)
    else:
        points.append(mpan(50))
        world.register(*({"mpan": point, "postcode": "ZZ9 9ZZ", **row} for point in points))
    world.sweep()
    assert {world.case(point).band for point in points} == {1}


@pytest.mark.django_db(transaction=True)
def test_erasure_by_the_sweep_leaves_one_file(world):
    world.told(40)
    set_up("22", {"retention_months": 6}, COMMAND_LINE)
    world.go_to(date(2027, 7, 1))
    assert sweep()["sites' contact details erased"] == 1
    kept = Rendition.objects.get()
    files = [name for name in default_storage.listdir("letters/erased")[1] if name.startswith(str(kept.message_id))]
    assert [f"letters/erased/{name}" for name in files] == [kept.pdf.name]


def test_a_register_keeps_a_site_whose_reference_another_distributor_uses(world):
    world.register({"mpan": mpan(1, "23"), "site_reference": "Old"})
    rows = [{"mpan": mpan(n), "site_reference": f"Site {n}"} for n in range(20)]
    world.register(*rows, {"mpan": mpan(1, "23"), "site_reference": "Site 5"})
    assert Case.objects.count() == 21


def test_a_row_that_repeats_is_not_read_until_its_site_changes(world, monkeypatch):
    rows = [{"mpan": mpan(n), "site_reference": "Mill" * (n < 2), "address": "1 Example Road"} for n in range(4)]
    world.register(*rows)
    read, values = [], records._Table._values
    monkeypatch.setattr(
        records._Table, "_values", lambda self, row, *rest: read.append(row[0]) or values(self, row, *rest)
    )
    assert (+world.register(*rows).counts, read) == ({"points as they were": 4}, [])
    casework.assign_case(mpan(3), world.officer, world.officer.user)
    rows[0]["address"] = "2 Example Road"
    assert +world.register(*rows).counts == {"points changed": 1, "points as they were": 3}
    assert sorted(read) == [mpan(0), mpan(1), mpan(3)]


def test_a_repeated_row_is_taken_if_another_register_changes_its_point_meanwhile(world, meanwhile):
    def addresses(*texts):
        return [{"mpan": mpan(n), "address": text} for n, text in enumerate(texts)]

    world.register(*addresses("Ours", "Old", "Same"))
    meanwhile(register, "read_changes", lambda: world.register(*addresses("Theirs", "Theirs")))
    assert +world.register(*addresses("Ours", "Ours", "Same")).counts == {"points changed": 2, "points as they were": 1}
    assert list(MeteringPoint.objects.order_by("pk").values_list("address", flat=True)) == ["Ours", "Ours", "Same"]


def test_a_row_that_is_refused_is_left_out_of_the_groups_mean(world):
    at_odds = [{"mpan": mpan(n), "site_reference": "Mill", "existing_mic": n, "annual_kwh": 900_000} for n in (80, 90)]
    good = {"mpan": mpan(1), "annual_kwh": 2000}, {"mpan": mpan(2), "migration_date": MIGRATED}
    assert world.register(*good, *at_odds, skip_bad_rows=True).counts["bad rows skipped"] == 2
    assert world.case(mpan(2)).annual_kwh == 2000


def test_another_distributors_officer_cannot_repeat_a_row(world):
    path = write_rows(world.folder / "theirs.csv", [{"mpan": mpan(1)}])
    register.import_register(Source.at(path), Import(world.officer))
    with pytest.raises(Refusal, match="not an officer of distributor 22"):
        register.import_register(Source.at(path), Import(world.outsider))


def reading_every_row(source, job):
    found = records.read_records(source, columns.COLUMNS, job.findings)
    with job.all_or_nothing():
        register.take_register(found, job)


def everything():
    """Without what only names a row, or only saves work."""
    left_out, found = {"id", "site_id", "row_digest", "figures_on"}, []
    for model, key in (
        *((model, "pk") for model in (MeteringPoint, Contact, Case)),
        *((model, "case") for model in (Statement, TimelineStep, TariffChange, Event, Flag)),
    ):
        names = [field.attname for field in model._meta.concrete_fields if field.attname not in left_out]
        found += model.objects.order_by(key, "pk").values(*names)
    return found + list(MeteringPoint.objects.order_by("pk").values("site__reference", "site__existing_mic_kva"))


def invented_rows(random, today):
    days = [today + timedelta(n) for n in (-400, -90, -3, 4)]
    cells = {
        "site_reference": ["Mill", "Mill", "Yard"],
        "supplier": ["EXAA", "EXBB"],
        "metering": ["CT", "CT", "Whole current"],
        "migration_date": days,
        "reverse_migration_date": days[1:3],
        "planned_migration_date": days[2:],
        "change_of_occupier_date": days[1:3],
        "existing_mic": [80, 80, 120],
        "annual_kwh": [2000, 90000],
        "band": [1, 3],
        "contact_email": ["a@example.com", "b@example.com"],
        "effective_from": days,
    }
    return [
        {
            "mpan": mpan(n),
            **{name: random.choice(some) if random.random() < 0.22 else "" for name, some in cells.items()},
        }
        for n in random.sample([0, 0, 1, 2, 3, 4, 5], random.randint(2, 6))
    ]


@pytest.mark.parametrize("seed", range(16))
def test_digests_leave_what_reading_every_row_leaves(world, seed):
    def play(take):
        random, told, rows = Random(seed), [], []
        for step in range(9):
            world.go_to(start + timedelta(step))
            actor = COMMAND_LINE.at_time(noon + timedelta(step))
            if not rows or random.random() < 0.4:
                rows = rows[: random.randrange(5)] + invented_rows(random, start)[: 6 - len(rows) // 2]
            job = Import(actor, skip_bad_rows=True)
            with suppress(Refusal):
                take(Source.at(write_rows(world.folder / "register.csv", rows)), job)
            told.append((+job.counts, sorted(job.findings.notes), sorted(map(str, job.findings.problems))))
            point = mpan(random.randrange(6))
            facts, choice = Statement.records_of([point])[point].facts, random.random()
            with suppress(Refusal):
                if facts and choice < 0.3:
                    taking_back.take_back(point, actor, facts[int(choice * 97) % len(facts)].key, "A mistake")
                elif choice < 0.5:
                    supplier_details.record_details(point, actor, Details(email="c@example.com"))
        return told + everything()

    start, noon = world.today, COMMAND_LINE.now
    with transaction.atomic():
        plain = play(reading_every_row)
        transaction.set_rollback(True)
    for quick, wanted in zip(play(register.import_register), plain, strict=True):
        assert quick == wanted


def test_a_decided_site_is_worked_out_once_however_many_points_it_has(world, monkeypatch):
    points = [world.add(30, site_reference="Mill") for _ in range(5)]
    world.sweep()
    world.confirm(points[0])
    world.half_hours(points[0], MIGRATED + timedelta(9), 400)
    calls, work_out = [], figures.work_out
    monkeypatch.setattr(figures, "work_out", lambda *args: calls.append(1) or work_out(*args))
    world.sweep()
    assert len(calls) == 1
    assert all("revised_readings" in world.alerts(point) for point in points)


def test_a_share_of_a_sweep_does_its_own_sites_and_the_sweep_does_not_do_them_again(world):
    points, asked = [world.add(85) for _ in range(3)], {}
    last = world.case(points[-1]).point.site_id

    def ask_for_help(key, ids):
        asked[key] = ids
        if key == "fall_due":
            sweeping.sweep_sites(key, [last])
            assert [world.state(point) for point in points] == ["protected", "protected", "assessment_due"]

    sweeping.sweep_unless_running(ask_for_help)
    assert len(asked["fall_due"]) == 3
    assert Event.objects.filter(action="fall_due").count() == 3


def test_a_tick_does_nothing_while_a_sweep_is_running(world, meanwhile):
    world.add(85)
    asked = []
    meanwhile(sweeping, "refresh_statistics", lambda: sweeping.sweep_unless_running(lambda key, _: asked.append(key)))
    assert world.sweep()["cases fell due"] == 1
    assert asked == []
    sweeping.sweep_unless_running(lambda key, _: asked.append(key))
    assert "fall_due" in asked
