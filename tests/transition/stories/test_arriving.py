"""Silence counts only where the notice can have arrived, and a letter is true on the day that it leaves."""

from datetime import date
from decimal import Decimal

import pytest
from django.test import Client

from notifications.models import Message
from tests.support.pages import forms_on, open_form
from tests.support.world import SIGNED
from transition.demo.rates import load_invented_rates
from transition.letters.sending import sent_or_returned
from transition.models import FollowUp, Reply
from transition.workflow.settlements import agreeing, replies_by_link

OFFICE = "1 Old Office, ZZ9 9ZZ"


def silence(world, point):
    world.go_to(date(2027, 3, 2))
    world.sweep()
    return world.state(point)


@pytest.mark.parametrize("address", ["Same as site", "Unknown"])
def test_c1_an_address_with_no_postcode_gives_way_to_the_sites(world, address):
    point = world.told(contact_email="", contact_name="Owner", contact_address=address)
    message = world.case(point).notice.message
    assert (message.to_name, message.to_address) == ("Owner", "1 Example Road, Exampleton, ZZ2 2BB")


def test_c1_with_neither_a_person_is_asked(world):
    point = world.told(contact_email="", contact_address="Unknown", postcode="")
    assert (silence(world, point), "Ask the supplier or the customer" in world.flags(point)) == ("assessed", True)
    world.update(point, postcode="ZZ2 2BB")
    world.post_letters()
    assert (world.state(point), world.flags(point)) == ("awaiting_customer", "")


def test_c1_a_notice_that_an_earlier_release_posted_to_no_address_is_sent_again(world):
    point = world.told()
    Message.objects.update(to_address="Same as site")
    assert silence(world, point) == "assessed"


def test_c5_revoking_stops_the_clock_until_the_notice_has_gone_elsewhere(world, mail):
    point = world.assessed()
    world.send_emails()
    replies_by_link.revoke_links(point, world.officer)
    assert silence(world, point) == "assessed"
    world.send_emails()
    assert (len(mail.to("site1@example.com")), world.case(point).notice.message.channel) == (1, "post")


def test_c5_an_answer_by_a_revoked_link_is_questioned(world):
    point, client = world.told(), Client()
    open_form(client, world.link(point)).send(client, kind="agrees", **SIGNED)
    replies_by_link.revoke_links(point, world.officer)
    assert "Check that it was the customer's" in world.flags(point)


@pytest.mark.parametrize(
    ("change", "state"),
    [({"contact_email": "right@example.com"}, "assessed"), ({"contact_phone": "01632 960111"}, "awaiting_customer")],
)
def test_c5_a_corrected_contact_is_sent_the_proposal(world, mail, change, state):
    point = world.assessed()
    world.send_emails()
    link = world.link(point)
    assert world.update(point, **change).state == state
    assert Client().get(link).status_code == (404 if state == "assessed" else 200)
    world.send_emails()
    assert len(mail.to("right@example.com")) == (state == "assessed")


@pytest.mark.parametrize("ending", ["agrees", "accepted", "determined"])
def test_c6_a_change_starts_no_earlier_than_they_were_told(world, ending):
    world.go_to(date(2026, 12, 29))
    point = world.told(existing_mic_kva=100)
    assert world.case(point).effective_from == date(2027, 2, 1)
    world.reply(point, "proposes", Decimal(95))
    if ending == "agrees":
        world.reply(point, "agrees")
    elif ending == "accepted":
        agreeing.accept_proposal(point, world.officer)
    else:
        agreeing.determine(point, world.supervisor, Decimal(98), "It covers the peak")
    world.post_letters()
    assert (world.case(point).effective_from, "1 February 2027" in world.last_letter(point)) == (date(2027, 2, 1), True)


def test_c7_a_letter_never_asks_for_an_objection_by_a_day_that_has_gone(world):
    point = world.told()
    world.go_to(date(2027, 1, 22))
    world.sweep()
    assert "tell us before 1 February 2027" in world.last_letter(point)
    world.go_to(date(2027, 2, 2))
    assert ("tell us before" in world.last_letter(point), "as soon as you can" in world.last_letter(point)) == (
        False,
        True,
    )


def test_c7_a_reminder_is_dropped_once_its_date_has_gone(world):
    point = world.told()
    world.go_to(world.case(point).remind_on)
    world.sweep()
    open_form(Client(), world.link(point)).send(Client(), kind="comments", words="Please ring")
    assert (silence(world, point), world.letters(point)[-1].message.status) == ("awaiting_customer", "cancelled")


def test_c8_a_determination_at_the_figure_proposed_waits_for_its_letter(world):
    point = world.told(contact_address=OFFICE)
    world.reply(point, "objects")
    agreeing.determine(point, world.supervisor, Decimal(94), "It covers the peak")
    world.wait(minutes=1)
    world.post_letters()
    sent_or_returned.record_return(world.letters(point)[-1].pk, world.officer, "Gone away")
    assert world.case(point).effective_from is None


def test_c9_the_cost_under_their_figure_is_its_own(world):
    load_invented_rates(world.today)
    point, client = world.told(100), Client()
    tried = client.get(f"{world.link(point)}?try_mic=200").context["trial"]["cost"]
    page = open_form(client, world.link(point)).send(client, kind="proposes", mic_kva="200", **SIGNED)
    assert (page.context["charges"][-1][2], page.context["tariff"]) == (tried, "LV Site Specific Band 3")


def test_c10_nothing_typed_is_dropped_and_the_agreed_figure_changes_nothing(world):
    point, client = world.told(), Client()
    form = open_form(client, world.link(point))
    assert "Clear it, or choose to propose it" in form.send(client, kind="objects", mic_kva="105").text
    tried = form.send(client, do="try", try_mic="105", words="A new oven")
    used = forms_on(forms_on(tried)[0].send(client, do="use"))[0].values
    assert (used["kind"], used["mic_kva"], used["words"], Reply.objects.count()) == (
        ["proposes"],
        "105",
        "A new oven",
        0,
    )
    form.send(client, kind="agrees", **SIGNED)
    form.send(client, kind="proposes", mic_kva="94", **SIGNED)
    assert (world.state(point), world.case(point).effective_from) == ("mic_settled", date(2027, 1, 1))


def test_c11_moving_out_is_confirmed_and_a_comment_has_a_choice_of_its_own(world):
    point, client = world.told(), Client()
    form = open_form(client, world.link(point))
    assert "Tick to confirm" in form.send(client, kind="moved_out").text
    form.send(client, kind="comments", words="What is a kVA?")
    assert (world.case(point).has_contact, FollowUp.objects.get().kind) == (True, "call_back")
    assert "What is a kVA?" in world.client(world.officer).get(f"/cases/{point}/").text


def test_c12_a_letter_with_no_other_address_waits_for_a_person(world):
    point = world.told(contact_email="")
    sent_or_returned.record_return(world.case(point).notice_id, world.officer, "Gone away")
    history = " ".join(world.case(point).events.values_list("text", flat=True))
    assert (world.case(point).notice.message.to_address, "another way" in history) == ("", False)
    assert "Ask the supplier or the customer for another" in world.flags(point)


@pytest.mark.parametrize("event", ["disconnection_date", "reverse_migration_date"])
def test_c14_a_letter_about_one_point_says_what_stands_for_the_site(world, event):
    first, second = (world.add(45, site_reference="MILL") for _ in range(2))
    world.sweep()
    world.confirm(first, reason="Checked")
    world.post_letters()
    world.wait(days=1)
    world.update(second, **{event: world.today})
    text = world.last_letter(second)
    assert f"For supply number {first}, we still propose a capacity of 99 kVA. With no reply by" in text
    assert "need not reply" not in text


@pytest.mark.parametrize("button", ["try", "check", "other"])
def test_a_request_that_is_not_counted_as_an_answer_is_not_taken_as_one(world, button):
    point, client = world.told(), Client()
    open_form(client, world.link(point)).send(client, do=button, kind="objects")
    assert (world.state(point), Reply.objects.count()) == ("awaiting_customer", 0)
