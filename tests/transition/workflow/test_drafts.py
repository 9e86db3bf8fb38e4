"""Work that is drafted with no lock gives way to whatever happens meanwhile, and is otherwise the same."""

from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from random import Random

import pytest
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
from notifications.models import Message
from tests.support.files import mpan, write_rows
from tests.support.world import MIGRATED
from transition.demo import messages as invented
from transition.models import Case, Event, Flag, Policy, Statement, TariffChange, TimelineStep
from transition.workflow import _drafts
from transition.workflow.assessing.in_bulk import confirm_clean
from transition.workflow.charging import billing
from transition.workflow.dossier import Run
from transition.workflow.intake import _register_drafts, messages, readings, register, supplier_details, taking_back
from transition.workflow.office import casework


@pytest.fixture
def meanwhile(monkeypatch):
    """Has something happen once, just after a draft has been made."""

    def arrange(module, name, happening):
        drafting = getattr(module, name)

        def draft_and_be_overtaken(*args, **kwargs):
            made = drafting(*args, **kwargs)
            monkeypatch.setattr(module, name, drafting)
            happening()
            return made

        monkeypatch.setattr(module, name, draft_and_be_overtaken)

    return arrange


def test_a_case_that_an_officer_confirms_meanwhile_is_not_confirmed_twice(world, meanwhile):
    points = [world.due(85), world.due(40)]
    meanwhile(_drafts, "draft", lambda: world.confirm(points[0], mic_kva=Decimal(120), reason="They are expanding."))
    assert confirm_clean(Case.objects.all(), COMMAND_LINE).done == points[1:]
    assert (world.case(points[0]).mic_kva, len(world.letters(points[0]))) == (120, 1)


def test_readings_that_arrive_during_a_sweep_are_not_lost(world, meanwhile):
    point = world.add(60, migration_date=world.today - timedelta(366))
    meanwhile(_drafts, "draft", lambda: world.half_hours(point, world.today - timedelta(9), 99))
    world.sweep()
    assert world.case(point).peak_kva == 99


def test_a_draft_writes_nothing_and_work_that_must_write_is_done_under_the_lock(world):
    point = world.assessed()
    site = world.case(point).point.site_id

    def readdress(dossier):
        supplier_details.take_contact(dossier, dossier.cases[0], Details(email="new@example.com"))

    assert _drafts.draft(_drafts.read_sites_now([site]), Run(COMMAND_LINE), lambda some: readdress(*some), True) is None
    assert Message.objects.get().to_email == "site1@example.com"
    _drafts.work_on([site], Run(COMMAND_LINE), readdress)
    assert Message.objects.get().to_email == "new@example.com"


@pytest.mark.parametrize("by_message", [False, True])
def test_an_import_of_readings_keeps_those_that_are_stored_meanwhile(world, meanwhile, by_message):
    point, day = world.add(), MIGRATED + timedelta(5)
    world.half_hours(point, MIGRATED, 10)
    meanwhile(
        messages if by_message else readings, "_draft", lambda: world.half_hours(point, MIGRATED + timedelta(1), 20)
    )
    if by_message:
        world.messages(invented.readings(point, day, [3] * 48))
    else:
        rows = [{"MPAN": point, "Start": f"{day} {n // 2:02}:{n % 2 * 30:02}", "kWh": 3} for n in range(48)]
        source = Source.at(write_rows(world.folder / "day.csv", rows))
        readings.import_readings([source], Options(), Import(COMMAND_LINE))
    assert ReadingBlock.objects.values_list("half_hours", "wh").get() == (50, 5000 + 10_000 + 48 * 3000)


def test_billing_is_told_of_a_change_that_is_made_while_its_batch_is_drafted(world, meanwhile):
    point = world.add(band=1)
    meanwhile(billing, "_draft", lambda: world.update(point, band=3, effective_from=MIGRATED))
    assert list(billing.make_batch("22", COMMAND_LINE).rows.values_list("band", flat=True)) == [3]
    assert billing.make_batch("22", COMMAND_LINE) is None


def test_a_large_daily_batch_is_made_as_several(world, monkeypatch):
    monkeypatch.setattr(billing, "_MOST_IN_A_DAILY_BATCH", 2)
    points = [world.add(band=2) for _ in range(3)]
    assert world.sweep()["batches made for billing"] == 2
    assert all(world.billed(point) for point in points)


def test_a_register_gives_way_to_a_point_a_contact_or_a_clock_that_changes_meanwhile(world, meanwhile):
    held, row = world.add(), {"migration_date": MIGRATED, "postcode": "ZZ9 9ZZ"}
    meanwhile(_register_drafts, "_draft", lambda: casework.assign_case(held, world.officer, world.officer.user))
    assert (world.update(held, **row).owner, world.case(held).point.postcode) == (world.officer.user, "ZZ9 9ZZ")
    meanwhile(_register_drafts, "_draft", lambda: world.register({"mpan": mpan(50), "address": "The first"}))
    point = world.update(mpan(50), **row).point
    assert (point.address, point.postcode, Site.objects.count()) == ("The first", "ZZ9 9ZZ", 2)
    meanwhile(_register_drafts, "_draft", lambda: Policy.objects.update(clock="m15"))
    assert world.update(mpan(51), **row).provisional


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


def test_another_distributors_officer_cannot_repeat_a_row(world):
    path = write_rows(world.folder / "theirs.csv", [{"mpan": mpan(1)}])
    register.import_register(Source.at(path), Import(world.officer))
    with pytest.raises(Refusal, match="not an officer of distributor 22"):
        register.import_register(Source.at(path), Import(world.outsider))


def under_the_lock(source, job):
    found = records.read_records(source, columns.COLUMNS, job.findings)
    with job.all_or_nothing():
        register.take_register(found, job)


def everything():
    """Without what only names a row, or only saves work."""
    left_out, found = {"id", "site_id", "turn", "row_digest", "figures_on"}, []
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
def test_drafts_and_digests_leave_what_taking_every_row_under_the_lock_leaves(world, seed):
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
        plain = play(under_the_lock)
        transaction.set_rollback(True)
    for quick, wanted in zip(play(register.import_register), plain, strict=True):
        assert quick == wanted
