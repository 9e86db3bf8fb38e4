from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError

from customers.common.errors import NotAllowed
from tests.transition.charging.workbooks import load, workbook
from transition.charges.billing import batching, unbilled
from transition.charges.reports.billing import batch_rows
from transition.charges.schedules.rate_settings import choose_tariff_ids
from transition.models import TariffChange
from transition.models.charging import Batch, BatchRow, Schedule
from transition.workflow.settlements import agreeing
from transition.workflow.sweep import SWEEP

BAND_4, BAND_1, BAND_2 = "Non-Domestic Aggregated or CT Band 4", "LV Site Specific Band 1", "LV Site Specific Band 2"

pytestmark = pytest.mark.usefixtures("no_daily_batches")


def next_batch(world, *columns):
    waiting = unbilled.count_pending("22")
    batch = batching.make_batch("22", world.officer)
    rows = list(batch_rows(batch)) if batch else []
    assert len(rows) == waiting
    assert not TariffChange.objects.filter(batch_row=None).exists()
    return [tuple(row[column] for column in columns) for row in rows] if columns else rows


def test_a_move_onto_the_protected_tariff_is_in_one_batch(world, rates):
    point = world.add(annual_consumption=90_000)
    found = next_batch(world, "batch", "mpan", "supplier", "effective_from", "new_tariff", "new_tariff_id", "band")
    assert found == [(1, point, "EXAA", date(2025, 11, 3), BAND_4, "Y08", 4)]
    assert next_batch(world) == []
    row = BatchRow.objects.get()
    row.pk, row.line = None, 2
    with pytest.raises(IntegrityError):
        row.save()


def test_a_settled_mic_is_announced_and_not_repeated_when_it_takes_effect(world):
    point = world.settled()
    assert next_batch(world, "kind", "effective_from", "old_tariff", "new_tariff", "mic_kva", "ground")[-1] == (
        ("scheduled", date(2027, 1, 1), BAND_4, BAND_2, 94, "6.1(c)")
    )
    assert next_batch(world) == []
    world.go_to(date(2027, 1, 1))
    world.sweep()
    assert next_batch(world) == []
    assert world.case(point).tariff_changes.last().batch_row.kind == "scheduled"


def test_a_change_that_was_never_announced_is_handed_over_once(world):
    world.site_specific()
    assert [kind for kind, tariff in next_batch(world, "kind", "new_tariff") if tariff == BAND_2] == ["change"]


def test_a_held_change_is_cancelled_and_the_first_batch_stays_as_it_was(world):
    point = world.settled()
    first = batching.make_batch("22", world.officer)
    told = list(batch_rows(first))
    world.reply(point, "objects")
    found = next_batch(world, "batch", "kind", "new_tariff", "mic_kva", "band", "cancels_batch", "cancels_line")
    assert found == [(2, "cancellation", BAND_4, None, 4, 1, len(told))]
    assert (list(batch_rows(first)), next_batch(world)) == (told, [])


@pytest.mark.parametrize(("day", "kind"), [(date(2026, 12, 22), "scheduled"), (date(2027, 1, 2), "change")])
def test_an_altered_change_is_cancelled_and_given_again(world, day, kind):
    point = world.settled()
    next_batch(world)
    world.reply(point, "proposes", Decimal(88))
    agreeing.accept_proposal(point, world.officer)
    world.go_to(day)
    world.sweep()
    assert next_batch(world, "kind", "new_tariff", "mic_kva") == [("cancellation", BAND_4, None), (kind, BAND_1, 88)]


def test_a_new_supplier_is_told_of_a_scheduled_change_and_the_old_one_loses_sight(world):
    point = world.settled()
    next_batch(world)
    assert batching.changes_for_supplier(world.supplier).first().new_tariff == BAND_2
    world.update(point, supplier="EXBB")
    next_batch(world)
    assert [row.new_tariff for row in batching.changes_for_supplier(world.rival)] == [BAND_2]
    assert not batching.changes_for_supplier(world.supplier).exists()


def test_picking_a_tariff_id_corrects_a_scheduled_change(world):
    load(workbook(world.folder / "a.xlsx", ids="71, 72"))
    world.settled()
    assert next_batch(world, "new_tariff_id")[-1] == (None,)
    with pytest.raises(NotAllowed):
        choose_tariff_ids(Schedule.objects.get(), {BAND_2: "072"}, world.officer)
    choose_tariff_ids(Schedule.objects.get(), {BAND_2: "072"}, world.supervisor)
    assert next_batch(world, "kind", "new_tariff_id") == [("cancellation", None), ("scheduled", "072")]


def test_a_batch_is_late_from_its_effective_date_until_it_is_applied(world):
    point = world.told()
    batching.mark_applied(batching.make_batch("22", world.officer).pk, world.officer)
    world.reply(point, "agrees")
    batch = batching.make_batch("22", world.officer)
    assert not Batch.unapplied(["22"], date(2026, 12, 31))
    assert list(Batch.unapplied(["22"], date(2027, 1, 1))) == [batch]
    for actor in (world.viewer, world.outsider):
        with pytest.raises(NotAllowed):
            batching.mark_applied(batch.pk, actor)
    batching.mark_applied(batch.pk, world.officer)
    assert not Batch.unapplied(["22"], date(2027, 1, 1))


def test_the_sweep_makes_at_most_one_batch_a_day(world):
    world.add()
    assert batching.make_daily_batches(SWEEP) == 1
    world.add()
    assert batching.make_daily_batches(SWEEP) == 0
    world.wait(days=1)
    assert batching.make_daily_batches(SWEEP) == 1
