"""Each occupier has only their own. Today is 21 December 2026, and the point migrated on 3 November 2025."""

from datetime import date
from decimal import Decimal

import pytest
from django.test import Client

from customers.contacts import Details
from tests.support.files import write_rows
from tests.support.world import MIGRATED
from transition.letters.addressing import contact_of
from transition.workflow.administration import erasure
from transition.workflow.intake.events import occupiers
from transition.workflow.intake.suppliers import supplier_details

OLD, NEW = "site1@example.com", "new@example.com"
DECEMBER = date(2026, 12, 1)


def email(world, point):
    return Details.of(contact_of(world.case(point).point)).email


@pytest.mark.parametrize("given", [OLD, ""])
def test_news_of_the_present_occupiers_arrival_leaves_their_dispute(world, given):
    point = world.told()
    world.reply(point, "proposes", Decimal(75))
    case = world.update(point, change_of_occupier_date=date(2026, 10, 5), contact_email=given)
    assert (case.state, case.customer_mic_kva, email(world, point)) == ("disputed", 75, OLD)
    assert Client().get(world.link(point)).status_code == 200


def test_an_answer_that_may_be_either_occupiers_is_not_overruled_by_silence(world):
    point = world.told()
    world.reply(point, "proposes", Decimal(75))
    world.update(point, change_of_occupier_date=DECEMBER, contact_email=NEW)
    world.post_letters()
    world.go_to(date(2027, 3, 1))
    world.sweep()
    assert (world.state(point), "75 kVA" in world.flags(point)) == ("awaiting_customer", True)
    world.reply(point, "agrees")
    assert "whose_answer" not in world.alerts(point)


@pytest.mark.parametrize("reported", [date(2027, 1, 25), date(2027, 4, 12)])
@pytest.mark.parametrize("given", [NEW, ""])
def test_a_new_occupier_gets_the_notice_before_any_charge(world, reported, given):
    point = world.told()
    for day in (date(2027, 1, 22), reported):
        world.go_to(day)
        world.sweep()
        world.post_letters()
    case = world.update(point, change_of_occupier_date=DECEMBER, contact_email=given)
    assert (case.state, case.notice.kind, case.notice.message.to_email) == ("assessed", "proposal", given)
    assert world.billed(point, "mic_kva") == [(MIGRATED, None)]
    assert ("change_held" in world.alerts(point)) == (reported.month == 4)


def test_a_mic_that_was_running_stays_and_the_new_occupier_hears_of_it(world):
    point = world.site_specific()
    world.go_to(date(2027, 5, 10))
    world.update(point, change_of_occupier_date=date(2027, 5, 1), contact_email=NEW)
    assert world.billed(point, "mic_kva")[-1] == (date(2027, 1, 1), 94)
    unsent = [(each.kind, each.message.to_email) for each in world.letters(point) if each.message.status == "waiting"]
    assert unsent == [("altered", NEW)]
    assert "with a capacity of 94 kVA" in world.last_letter(point)


@pytest.mark.parametrize("gone", ["moved out", "erased"])
@pytest.mark.parametrize("row", [{}, {"contact_email": OLD.upper(), "contact_phone": "01632 960001"}])
def test_no_file_brings_back_a_contact_that_has_gone(world, gone, row):
    point = world.told()
    if gone == "erased":
        erasure.erase_on_request(point, world.supervisor)
    else:
        Client().post(world.link(point), {"kind": "moved_out", "leaving": "on"})
    row = {"mpan": point, "contact_email": OLD, **row}
    job = world.register({**row, "change_of_occupier_date": DECEMBER})
    world.command("import_contacts", write_rows(world.folder / "contacts.csv", [row]), "--supplier", "EXAA")
    message = world.case(point).notice.message
    assert (contact_of(world.case(point).point), message.to_name, message.channel) == (None, "The Occupier", "post")
    assert "belonged to an earlier occupier or were erased" in job.findings.notes[0]
    supplier_details.record_details(point, world.officer, Details(email=OLD))
    assert email(world, point) == OLD


@pytest.mark.parametrize("by", ["register", "staff"])
def test_last_months_register_does_not_bring_the_old_contact_back(world, by):
    point = world.told()
    world.update(point, contact_email="second@example.com")
    world.go_to(date(2027, 1, 11))
    if by == "staff":
        occupiers.record_new_occupier(point, world.officer, date(2027, 1, 4), Details(email=NEW))
    else:
        world.update(point, change_of_occupier_date=date(2027, 1, 4), contact_email=NEW)
    for stale in (OLD, "second@example.com"):
        world.update(point, contact_email=stale)
    world.update(point, contact_email="unheard-of@example.com", effective_from=DECEMBER)
    assert email(world, point) == NEW


@pytest.mark.parametrize(("arrived", "first"), [(date(2026, 10, 5), ["2026-10-05"]), (DECEMBER, [])])
def test_a_new_occupier_sees_their_own_days_and_the_peak(world, arrived, first):
    point = world.told()
    old_link = world.link(point)
    world.update(point, change_of_occupier_date=arrived, contact_email=NEW)
    world.post_letters()
    page, file = Client().get(world.link(point)).text, Client().get(f"{world.link(point)}readings.csv")
    assert [line.split(",")[1][:10] for line in file.getvalue().decode().splitlines()[1:2]] == first
    assert ("85.00 kVA, on 3 November 2025" in page, "Sep" in page, "Dec 2025" in page) == (True, False, False)
    assert Client().get(old_link).status_code == 404


def test_a_point_that_joins_a_site_leaves_an_earlier_occupiers_contact_behind(world):
    point, other = world.add(85), world.add(20, site_reference="MILL")
    world.go_to(date(2027, 1, 11))
    world.update(other, change_of_occupier_date=date(2027, 1, 4), contact_email=NEW)
    world.update(point, site_reference="MILL", contact_email=OLD)
    assert (email(world, point), email(world, other)) == ("", NEW)
