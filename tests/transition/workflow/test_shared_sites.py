from datetime import date

import pytest

from customers.errors import Refusal


def pair(world, second_migration=date(2025, 11, 3), **cells):
    first = world.add(40, site_reference="Mill", **cells)
    second = world.add(40, site_reference="Mill", migration_date=second_migration, **cells)
    world.sweep()
    return first, second


def test_points_on_a_site_get_one_assessment_mic_and_letter(world):
    points = pair(world)
    world.confirm(points[1])
    world.post_letters()
    world.reply(points[0], "agrees")
    assert [(world.state(p), world.case(p).peak_kva, world.case(p).mic_kva) for p in points] == [
        ("mic_settled", 80, 88)
    ] * 2
    assert [letter.kind for letter in world.letters(points[0])] == ["proposal", "agreed"]
    assert world.letters(points[0]) == world.letters(points[1])


def test_an_existing_mic_is_never_added_up(world):
    assert [world.case(point).mic_kva for point in pair(world, existing_mic=100)] == [100, 100]


def test_a_site_waits_for_all_its_points_while_there_is_time(world):
    first, _ = pair(world, date(2026, 2, 1))
    with pytest.raises(Refusal, match="Confirm them together"):
        world.confirm(first, world.supervisor, reason="x")


def test_a_supervisor_confirms_what_is_due_and_the_rest_join_later(world):
    first, second = pair(world, date(2026, 8, 1))
    world.readings(first, 85, days=1)
    with pytest.raises(Refusal, match="a supervisor can confirm it now"):
        world.confirm(first, reason="x")
    world.confirm(first, world.supervisor, reason="The deadline is near")
    world.post_letters()
    world.reply(first, "agrees")
    world.go_to(date(2027, 7, 31))
    world.sweep()
    assert (world.state(first), world.state(second)) == ("site_specific", "protected")
    world.wait(days=1)
    world.sweep()
    world.post_letters()
    joined = world.case(second)
    assert (joined.state, joined.mic_kva, joined.effective_from) == ("mic_settled", 94, date(2027, 9, 1))


def test_a_point_that_has_not_migrated_is_left_out(world):
    first, second = pair(world, "")
    assert (world.case(first).peak_kva, world.case(first).review_reasons) == (40, ["site_dates_differ"])
    world.confirm(first, reason="The other meter is spare")
    assert world.state(second) == "identified"
