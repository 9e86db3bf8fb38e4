"""A flipped bit in stored readings stops one point, is named, and is mended by importing its month again."""

from datetime import date
from random import Random

import pytest
from django.core.management import CommandError

from customers.actors import COMMAND_LINE
from customers.common.errors import Refusal
from customers.models import ReadingBlock
from customers.readings.store import damaged_months
from transition.demo import messages as invented
from transition.demo.rates import load_invented_rates
from transition.models import Case
from transition.workflow.assessments.in_bulk import confirm_clean
from transition.workflow.upgrading import finish_upgrade
from transition.workflow.verification.rounds import verify

NOVEMBER = date(2025, 11, 1)
either = pytest.mark.parametrize("part", ["data", "summary"])


def flip(point, part, bit=300, month=NOVEMBER):
    row = ReadingBlock.objects.filter(point=point, month=month)
    held = bytearray(row.values_list(part, flat=True).get())
    held[bit // 8 % len(held)] ^= 1 << bit % 8
    row.update(**{part: bytes(held)})


@either
def test_any_flipped_bit_is_noticed(world, part):
    point = world.add(109)
    for bit in Random(1).sample(range(2000), 40):
        flip(point, part, bit)
        assert damaged_months([point]) == {point: [NOVEMBER]}
        flip(point, part, bit)
    assert damaged_months([point]) == {}


@either
def test_no_decision_rests_on_it_and_importing_the_month_mends_it(world, part):
    point, other = world.due(109), world.due(85)
    flip(point, part)
    with pytest.raises(Refusal, match=f"{point} for November 2025 are damaged"):
        world.confirm(point, reason="Whatever it says")
    tally = confirm_clean(Case.objects.all(), COMMAND_LINE)
    assert (tally.done, list(tally.left)) == ([other], [point])
    assert "damaged_readings" in world.alerts(point)

    world.readings(point, 109, days=28)
    world.sweep()
    assert "damaged_readings" not in world.alerts(point)
    assert confirm_clean(Case.objects.all(), COMMAND_LINE).done == [point]
    assert (world.case(point).peak_kva, world.case(point).mic_kva) == (109, 120)


@either
def test_verify_names_the_point_and_its_pages_still_open(world, part):
    load_invented_rates(world.today)
    point, _ = world.told(), world.told()
    flip(point, part)
    officer = world.client(world.officer)
    for _ in range(2):
        assert officer.get(f"/cases/{point}/").text.count(f"{point} for November 2025 are damaged") == 1
        assert [(failure.mpan, failure.item) for failure in verify(COMMAND_LINE)] == [(point, 16)]
    with pytest.raises(CommandError, match="found a fault in 1"):
        world.command("verify")
    assert [alert for alert in world.alerts(point) if alert in ("unsound", "damaged_readings")] == ["damaged_readings"]
    pages = [f"/cases/{point}/do/reply/", f"/cases/{point}/evidence.pdf", world.link(point), "/reports/pricing/"]
    assert [officer.get(page).status_code for page in pages] == [200] * len(pages)
    world.go_to(date(2027, 3, 1))
    world.sweep()
    assert world.state(point) == "awaiting_customer"


def test_a_print_batch_names_the_point_and_prints_the_rest(world):
    point, _ = world.assessed(), world.assessed()
    flip(point, "data")
    page = world.client(world.officer).post("/letters/batches/new/22/", follow=True).text
    assert f"{point} for November 2025 are damaged" in page
    assert "Print 1 letter" in page
    assert "damaged_readings" in world.alerts(point)


def test_one_day_is_stored_but_does_not_pass_for_the_whole_month(world):
    point = world.due(109)
    flip(point, "data")
    world.half_hours(point, date(2025, 11, 1), 12)
    world.sweep()
    assert "damaged_readings" in world.alerts(point)
    world.readings(point, 109, days=28)
    world.sweep()
    assert "damaged_readings" not in world.alerts(point)
    assert ReadingBlock.objects.get(point=point, month=NOVEMBER).half_hours == 28 * 48 + 1


@pytest.mark.parametrize("part", ["data", "summary", "sent"])
def test_messages_that_have_come_before_mend_it(world, part):
    point = world.add()
    sent = [invented.readings(point, date(2025, 11, day), [3] * 48) for day in (5, 6)]
    world.messages(*sent)
    flip(point, part, 100)
    world.sweep()
    world.messages(*sent, invented.readings(point, date(2025, 11, 7), [3] * 48))
    world.sweep()
    assert (damaged_months([point]), ReadingBlock.objects.get().wh) == ({}, 3 * 48 * 3000)
    assert "damaged_readings" not in world.alerts(point)


def test_an_upgrade_does_not_vouch_for_damage_that_was_there_already(world):
    points = [world.due(109), world.due(109)]
    ReadingBlock.objects.update(data_check=None, summary_check=None)
    flip(points[0], "data")
    flip(points[1], "summary")
    finish_upgrade()
    assert damaged_months(points) == {points[0]: [NOVEMBER]}
    Case.objects.update(figures_on=None)
    world.sweep()
    assert world.case(points[1]).peak_kva == 109
