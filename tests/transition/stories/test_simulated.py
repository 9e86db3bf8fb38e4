"""Histories in which the simulator has caught a fault. Each point migrated on 3 November 2025 and peaks at 85 kVA."""

from datetime import date
from decimal import Decimal

import pytest

from customers.actors import COMMAND_LINE
from tests.support.world import MIGRATED
from transition.letters.sending import posting, sent_or_returned
from transition.rules.tariffs import Ground
from transition.workflow.administration import erasure
from transition.workflow.administration.distributors import set_up
from transition.workflow.intake.events import withdrawing
from transition.workflow.settlements.reallocating import Reallocation, reallocate

NEW_YEAR, APRIL = date(2027, 1, 1), date(2027, 4, 2)
M15 = {"clock": "m15", "m15": date(2026, 2, 26), "m15_confirmed": True}


def test_a_change_of_clock_reaches_a_migration_that_has_been_reversed(world):
    point = world.settled()
    world.go_to(date(2027, 1, 7))
    world.update(point, reverse_migration_date=world.today)
    set_up("22", M15, COMMAND_LINE)
    assert world.billed(point, "mic_kva") == [(MIGRATED, None), (world.today, None)]


@pytest.mark.parametrize("meanwhile", ["it is reversed by mistake", "the clock changes too"])
def test_a_point_that_comes_back_has_its_sites_new_mic(world, meanwhile):
    other = world.add(20, site_reference="MILL")
    point = world.site_specific(site_reference="MILL")
    world.go_to(APRIL)
    set_up("22", M15 if "clock" in meanwhile else {}, COMMAND_LINE)
    withdrawing.reopen(point, world.supervisor, "Look again")
    world.confirm(point, mic_kva=Decimal(160), reason="New plant")
    world.post_letters()
    if "clock" not in meanwhile:
        world.reply(point, "agrees")
    world.update(other, reverse_migration_date=world.today)
    world.take_back(other, "reversed_on")
    if "clock" in meanwhile:
        world.reply(point, "agrees")
    set_up("22", {"clock": "migration"}, COMMAND_LINE)
    assert world.billed(point, "mic_kva")[-1] == world.billed(other, "mic_kva")[-1] == (date(2027, 5, 1), 160)


def test_a_late_sweep_does_not_let_a_new_occupier_undo_days_before_theirs(world):
    point = world.settled()
    world.go_to(date(2027, 1, 7))
    world.update(point, change_of_occupier_date=world.today)
    assert world.billed(point, "mic_kva") == [(MIGRATED, None), (NEW_YEAR, 94)]


def test_a_letter_about_a_reallocation_does_not_seem_to_replace_a_proposal(world):
    point = world.site_specific(supply_rating=300)
    world.go_to(date(2027, 2, 1))
    reallocate(point, world.officer, Reallocation(Ground.USE, world.today, "Asked for", mic_kva=Decimal(300)))
    withdrawing.reopen(point, world.supervisor, "Look again")
    world.confirm(point)
    world.post_letters()
    texts = [" ".join(letter.message.rendition.text.split()) for letter in world.letters(point)[-2:]]
    assert any("Our other letter, about a capacity of 94 kVA, still stands." in text for text in texts)


def test_an_erasure_does_not_forget_that_a_letter_may_have_left(world):
    point = world.assessed()
    posting.print_letter(world.letters(point)[0].pk, COMMAND_LINE)
    erasure.erase_on_request(point, world.supervisor)
    withdrawing.reopen(point, world.supervisor, "Look again")
    assert world.letters(point)[-1].kind == "dropped"


def test_a_new_occupier_who_may_have_read_a_notice_hears_that_it_is_dropped(world):
    point = world.told(contact_email="")
    world.update(point, disconnection_date=world.today)
    world.update(point, change_of_occupier_date=world.today)
    assert [each.kind for each in world.letters(point) if each.message.status == "waiting"] == ["dropped"]


def test_a_confirmation_that_has_been_overtaken_is_not_sent(world):
    point = world.site_specific(supply_rating=300)
    reallocate(point, world.officer, Reallocation(Ground.USE, date(2027, 4, 1), "Asked for", mic_kva=Decimal(300)))
    assert [each.kind for each in world.letters(point) if each.message.status == "waiting"] == ["reallocated"]


def test_a_whole_site_does_not_bring_its_mic_to_one_that_has_another_scheduled(world):
    mover = world.site_specific(site_reference="MILL")
    point = world.settled(120, site_reference="FARM")
    withdrawing.reopen(mover, world.supervisor, "It is part of the farm")
    world.update(mover, site_reference="FARM")
    assert (world.billed(mover, "mic_kva")[-1][1], world.billed(point, "mic_kva")[-1][1]) == (None, 132)


def test_a_point_that_joins_does_not_bring_back_a_mic_that_is_being_given_up(world):
    point = world.site_specific(site_reference="MILL")
    reallocate(point, world.officer, Reallocation(Ground.GAINS_MIC, date(2027, 2, 1), "Asked for"))
    late = world.due(20, site_reference="MILL")
    assert (world.state(late), world.billed(point, "mic_kva")[-1]) == ("assessment_due", (date(2027, 2, 1), None))


def test_a_point_that_changes_sites_keeps_the_letter_that_it_is_owed(world):
    world.add(20, site_reference="MILL", change_of_occupier_date=date(2026, 6, 1))
    point = world.told()
    withdrawing.reopen(point, world.supervisor, "It is part of the mill")
    world.update(point, site_reference="MILL")
    assert [each.kind for each in world.letters(point) if each.message.status == "waiting"] == ["dropped"]


@pytest.mark.parametrize("occupancy", [0, 1])
def test_the_occupier_hears_of_a_running_mic_whose_only_letter_came_back(world, occupancy):
    point = world.told(contact_email="", contact_address="1 Old Office, ZZ9 9ZZ", existing_mic_kva=500)
    world.go_to(date(2027, 1, 7))
    world.sweep()
    sent_or_returned.record_return(world.letters(point)[0].pk, COMMAND_LINE, "Gone away")
    if occupancy:
        world.update(point, change_of_occupier_date=world.today)
    world.post_letters()
    last = world.letters(point)[-1]
    assert (last.message.status, last.occupancy) == ("sent", occupancy)
    assert "capacity of 500 kVA" in " ".join(last.message.rendition.text.split())
