"""A peak of 82 kVA gives a MIC of 91, and band 1 ends at 90."""

from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from tests.support.pages import post_and_save
from transition.demo.rates import load_invented_rates
from transition.jobs import runner

BULK = "/cases/bulk/confirm/"


@pytest.mark.parametrize(
    ("choice", "state", "mic"),
    [
        ({"edge": "limit"}, "assessed", 90),
        ({"edge": "recommended"}, "assessed", 91),
        ({}, "assessed", 91),
        ({"edge": "leave"}, "assessment_due", 91),
    ],
)
def test_the_choice_applies_only_to_cases_at_an_edge(world, choice, state, mic):
    edge, plain = world.due(82), world.due(75)
    report = post_and_save(world.client(world.officer), BULK, choice).text
    assert (world.state(edge), world.case(edge).mic_kva) == (state, mic)
    assert (world.state(plain), world.case(plain).mic_kva) == ("assessed", 83)
    assert ("Headroom alone lifts its band: 1" in report) == (state == "assessment_due")


def test_a_choice_that_is_not_offered_confirms_nothing(world):
    point = world.due(82)
    assert "Select a valid choice" in world.client(world.officer).post(BULK, {"count": 1, "edge": "x"}).text
    assert world.state(point) == "assessment_due"


def test_the_limit_does_not_let_through_a_case_that_has_come_to_need_review(world):
    point = world.due(82)
    job = runner.create("confirm", world.officer.user, {"mpans": [point], "left_out": {}, "at_band_limit": [point]})
    world.readings(point, 84, days=1, peaks=1)
    runner.run(job)
    assert world.state(point) == "assessment_due"
    assert "needs review: single_spike" in world.client(world.officer).get(job.get_absolute_url()).text


def test_the_review_queue_says_what_the_headroom_costs(world):
    load_invented_rates(world.today)
    world.readings(world.add(), 82, peaks=1)
    world.sweep()
    page = world.client(world.officer).get("/cases/review/", follow=True).text
    assert "Headroom alone lifts it a band" in page
    assert "£361.35" in page


@pytest.mark.parametrize(("flags", "mic"), [([], 91), (["--at-band-limit"], 90)])
def test_the_command_says_so_or_holds_them_at_the_limit(world, flags, mic):
    point, notes = world.due(82), StringIO()
    with pytest.raises(CommandError, match="goes with --clean"):
        world.command("confirm", point, "--at-band-limit")
    call_command("confirm", "--clean", *flags, stdout=StringIO(), stderr=notes)
    assert (world.case(point).mic_kva, "lifts the band of 1 case" in notes.getvalue()) == (mic, mic == 91)
