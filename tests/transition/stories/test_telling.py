"""A customer is told before they are charged, and of every change. Their answer stands.

Today is 21 December 2026, and the point migrated on 3 November 2025 and peaks at 85 kVA.
"""

from datetime import date
from decimal import Decimal

import pytest
from django.test import Client

from customers.actors import COMMAND_LINE
from customers.terms import Voltage
from tests.support.world import MIGRATED
from transition.letters.sending import posting, sent_or_returned
from transition.rules.tariffs import Ground
from transition.workflow.intake.events import migration_dates, withdrawing
from transition.workflow.settlements import agreeing
from transition.workflow.settlements.reallocating import Reallocation, reallocate

NEW_YEAR, FEBRUARY, MARCH = date(2027, 1, 1), date(2027, 2, 1), date(2027, 3, 1)


def mics(world, point):
    return world.billed(point, "mic_kva")[1:]


def waiting(world, point):
    return [letter.kind for letter in world.letters(point) if letter.message.status == "waiting"]


def comes_back(world, point, n):
    sent_or_returned.record_return(world.letters(point)[n].pk, world.officer, "Gone away")


@pytest.mark.parametrize(("posted", "starts"), [(22, NEW_YEAR), (23, FEBRUARY), (31, FEBRUARY)])
def test_an_existing_mic_waits_five_working_days_after_its_letter(world, posted, starts):
    point = world.assessed(existing_mic=500)
    world.go_to(date(2026, 12, posted))
    world.post_letters()
    assert mics(world, point) == [(starts, 500)]
    assert f"no earlier than 1 {starts:%B} 2027" in world.letters(point)[0].message.rendition.text


def test_an_objection_after_a_late_letter_is_in_time(world):
    point = world.assessed(existing_mic=500)
    world.go_to(date(2026, 12, 31))
    world.post_letters()
    world.go_to(date(2027, 1, 5))
    world.sweep()
    world.reply(point, "objects")
    assert (world.state(point), mics(world, point)) == ("disputed", [])


@pytest.fixture
def determined(world):
    point = world.told()
    world.reply(point, "objects")
    world.go_to(date(2027, 1, 29))
    agreeing.determine(point, world.supervisor, Decimal(200), "Checked")
    return point


def test_a_determined_mic_waits_for_its_letter(world, determined):
    world.go_to(FEBRUARY)
    world.sweep()
    assert (world.state(determined), mics(world, determined)) == ("mic_settled", [])
    assert world.alerts(determined) == ["change_untold"]
    assert "From 1 March 2027" in world.last_letter(determined)
    world.post_letters()
    assert (mics(world, determined), waiting(world, determined)) == ([(MARCH, 200)], [])


def test_it_waits_again_if_that_letter_comes_back(world, determined):
    world.post_letters()
    comes_back(world, determined, -1)
    assert (mics(world, determined), waiting(world, determined)) == ([], ["determined"])


def test_a_letter_that_is_posted_too_late_for_its_date_is_put_right(world, determined):
    world.go_to(date(2027, 2, 18))
    letter = world.letters(determined)[-1]
    assert "From 1 March 2027" in posting.print_letter(letter.pk, COMMAND_LINE).text
    world.go_to(date(2027, 2, 23))
    posting.mark_posted([letter.pk], COMMAND_LINE, world.today)
    assert mics(world, determined) == [(date(2027, 4, 1), 200)]
    assert 'From 1 April 2027: the tariff "LV Site Specific Band 3", with a capacity of 200 kVA' in world.last_letter(
        determined
    )


def test_an_accepted_figure_stands_when_the_first_letter_comes_back(world):
    point = world.told(supply_rating=200)
    world.reply(point, "proposes", Decimal(160))
    agreeing.accept_proposal(point, world.officer)
    comes_back(world, point, 0)
    assert (world.state(point), mics(world, point)) == ("mic_settled", [(NEW_YEAR, 160)])


@pytest.mark.parametrize("by", ["link", "phone"])
@pytest.mark.parametrize(("existing", "kind", "state"), [("", "agrees", "mic_settled"), (94, "objects", "disputed")])
def test_a_letter_that_nobody_marked_as_posted_can_be_answered(world, by, existing, kind, state):
    point = world.assessed(existing_mic=existing)
    posting.print_letter(world.letters(point)[0].pk, COMMAND_LINE)
    page = Client().get(world.link(point)).text
    assert ("94 kVA" in page, "I object" in page, world.state(point)) == (True, True, "assessed")
    if by == "link":
        Client().post(world.link(point), {"kind": kind, "seen": "94"})
    else:
        world.client(world.officer).post(
            f"/cases/{point}/do/reply/", {"kind": kind, "via": "phone", "version": world.case(point).version}
        )
    assert (world.state(point), world.letters(point)[0].message.status) == (state, "sent")


@pytest.mark.parametrize(
    ("happens", "says"),
    [
        (lambda w, p: migration_dates.record_reversal(p, w.officer, w.today), "is not settled every half hour"),
        (lambda w, p: w.update(p, disconnection_date=w.today), "was disconnected on 21 December 2026"),
        (lambda w, p: withdrawing.withdraw_case(p, w.officer, "Not ours"), "do not apply to this supply"),
        (lambda w, p: withdrawing.reopen(p, w.supervisor, "Look again"), "We are looking at your site again"),
    ],
)
def test_a_change_that_is_dropped_gets_a_letter_that_says_why(world, happens, says):
    point = world.settled()
    happens(world, point)
    assert (waiting(world, point), says in world.last_letter(point)) == (["dropped"], True)
    world.post_letters()
    world.sweep()
    assert waiting(world, point) == []
    comes_back(world, point, -1)
    assert waiting(world, point) == ["dropped"]


@pytest.mark.parametrize("was_printed", [False, True])
def test_only_a_notice_that_may_have_left_needs_taking_back(world, was_printed):
    point = world.assessed()
    if was_printed:
        posting.print_letter(world.letters(point)[0].pk, COMMAND_LINE)
    migration_dates.record_reversal(point, world.officer, world.today)
    assert waiting(world, point) == ["dropped"] * was_printed


def test_a_new_notice_overtakes_a_letter_that_has_not_left(world):
    point = world.told()
    withdrawing.reopen(point, world.supervisor, "Look again")
    world.confirm(point, mic_kva=Decimal(120), reason="New plant")
    assert waiting(world, point) == ["proposal"]


@pytest.fixture
def running(world):
    point = world.site_specific()
    world.post_letters()
    world.go_to(date(2027, 2, 10))
    return point


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"ground": Ground.USE, "mic_kva": Decimal(160)}, '"LV Site Specific Band 3", with a capacity of 160 kVA'),
        ({"ground": Ground.GAINS_MIC}, "with no charge for capacity"),
        ({"ground": Ground.VOLTAGE, "voltage": Voltage.HV}, '"HV Site Specific Band 1", with a capacity of 94 kVA'),
    ],
)
def test_a_reallocation_gets_a_letter(world, running, change, says):
    world.update(running, supply_rating=200)
    reallocate(running, world.officer, Reallocation(on=MARCH, reason="Asked for", **change))
    assert waiting(world, running) == ["reallocated"]
    assert says in world.last_letter(running).partition("From 1 March 2027")[2]


@pytest.mark.parametrize("had_left", [False, True])
def test_taking_a_reallocation_back_needs_a_letter_only_if_its_own_left(world, running, had_left):
    reallocate(running, world.officer, Reallocation(Ground.NEW_MIC, MARCH, "Asked for", mic_kva=Decimal(110)))
    if had_left:
        world.post_letters()
    world.take_back(running, "mic_kva")
    assert waiting(world, running) == ["altered"] * had_left


def test_a_mic_that_ends_with_its_connection_needs_no_letter(world, running):
    world.update(running, disconnection_date=world.today)
    assert waiting(world, running) == []


def test_an_old_notice_that_comes_back_does_not_undo_a_reallocation(world):
    point = world.told(40)
    reallocate(point, world.officer, Reallocation(Ground.GAINS_MIC, NEW_YEAR, "Asked for", mic_kva=Decimal(250)))
    comes_back(world, point, 0)
    world.post_letters()
    assert world.billed(point, "mic_kva") == [(MIGRATED, None), (NEW_YEAR, 250)]
