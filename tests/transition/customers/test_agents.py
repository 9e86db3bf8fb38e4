"""Who may answer, and who gets copies."""

import re

from django.core.files.base import ContentFile
from django.test import Client

from customers.contacts import Details
from customers.models import Party
from tests.support.mail import link_in, text_of
from tests.support.pages import claims, open_form
from tests.support.world import SIGNED
from transition.letters.sending import sent_or_returned
from transition.models import Reply
from transition.workflow.intake.events import occupiers

BROKER = "broker@example.com"


def test_an_agent_gets_a_copy_and_may_answer_until_their_authority_ends(world, mail):
    point, client = world.assessed(), Client()
    world.agent(point, days=5)
    world.send_emails()
    world.send_emails()
    (notice,), (copy,) = mail.to("site1@example.com"), mail.to(BROKER)
    assert "as the customer's agent" in text_of(copy)
    assert link_in(copy) != link_in(notice)
    form = open_form(client, link_in(copy))
    form.send(client, kind="proposes", mic_kva="100", **SIGNED)
    assert Reply.objects.get().given_by == "Invented Signer, Director, as agent for Invented Shops"
    world.wait(days=6)
    assert form.send(client, kind="objects").status_code == 404
    assert client.get(link_in(notice)).status_code == 200


def test_each_agent_is_shown_only_the_sites_that_they_act_for(world, mail, rates):
    points = world.chain(3)
    world.agent(points[0])
    world.send_emails()
    world.agent(points[0], whole_customer=True, name="Whole")
    world.send_emails()
    for address, theirs in {BROKER: points[:1], "whole@example.com": points}.items():
        (copy,) = mail.to(address)
        for text in (text_of(copy), Client().get(link_in(copy)).text):
            assert set(re.findall(r"22\d{11}", text)) == set(theirs)
        assert ("together would be" in text_of(copy)) == (theirs == points)


def test_a_copy_that_waits_past_the_end_of_the_authority_is_dropped(world):
    point = world.told()
    world.agent(point, days=1)
    world.wait(days=2)
    world.sweep()
    assert [letter.message.status for letter in world.letters(point)] == ["sent", "cancelled"]


def test_a_copy_that_comes_back_stops_no_clock(world):
    point = world.told()
    world.agent(point)
    world.post_letters()
    sent_or_returned.record_return(world.letters(point)[-1].pk, world.officer, "Gone away")
    assert (world.state(point), len(world.letters(point))) == ("awaiting_customer", 2)
    assert "Check where it was sent" in world.flags(point)
    world.agent(point, name="Another")
    world.post_letters()
    assert world.flags(point) == ""


def test_a_site_that_joins_a_customer_has_its_open_notice_copied_to_their_agent(world):
    world.agent(world.add(customer_reference="CHAIN"), whole_customer=True)
    point = world.told()
    world.update(point, customer_reference="CHAIN")
    assert [letter.message.to_name for letter in world.letters(point) if letter.is_copy] == ["Broker"]


def test_an_agent_needs_a_letter_of_authority_and_goes_with_the_occupier_but_an_owner_stays(world):
    point, client = world.told(), world.client(world.officer)
    form = open_form(client, f"/cases/{point}/do/agent/")
    typed = {"name": "Broker", "address": "2 Agency, ZZ8 8ZZ", "expires_on": "2027-06-01"}
    assert not claims(form.send(client, **typed))
    assert (
        "expired on"
        in form.send(client, **typed | {"expires_on": "2026-01-01"}, authority=ContentFile(b"x", "a.pdf")).text
    )
    assert claims(form.send(client, **typed, authority=ContentFile(b"Signed", "a.pdf")))
    assert claims(open_form(client, f"/cases/{point}/do/landlord/").send(client, name="Landlord"))
    assert client.get(f"/customers/people/{Party.objects.get(role='agent').pk}/authority/").content == b"Signed"
    assert world.case(point).point.contact.email == "site1@example.com"
    assert {"Broker", "Landlord"} <= set(re.findall(r"\w+", client.get(f"/cases/{point}/").text))
    occupiers.record_new_occupier(point, world.officer, world.today, Details(name="New"))
    assert [str(party) for party in Party.of(world.case(point).point.site)] == ["Landlord"]
    assert world.letters(point)[1].message.status == "cancelled"


def test_staff_cannot_record_an_agents_answer_without_their_authority(world):
    point, client = world.told(), world.client(world.officer)
    typed = {"kind": "agrees", "via": "phone", "by_agent": "on", **SIGNED}
    assert (
        "No agent held a letter of authority"
        in open_form(client, f"/cases/{point}/do/reply/").send(client, **typed).text
    )
    world.agent(point)
    assert claims(open_form(client, f"/cases/{point}/do/reply/").send(client, **typed))


def test_correcting_an_agents_address_stops_the_link_that_went_to_the_old_one(world, mail):
    point, client = world.assessed(), world.client(world.officer)
    agent = world.agent(point)
    world.send_emails()
    world.send_emails()
    for old, new in ((BROKER, "right@example.com"), ("right@example.com", BROKER)):
        assert claims(open_form(client, f"/customers/people/{agent.pk}/").send(client, email=new))
        world.send_emails()
        assert [Client().get(link_in(mail.to(each)[-1])).status_code for each in (old, new)] == [404, 200]


def test_pressing_twice_adds_one_agent(world):
    (point,), client = world.chain(1), world.client(world.officer)
    form = open_form(client, f"/customers/{world.case(point).point.site.customer_id}/agent/")
    typed = {"name": "Broker", "address": "2 Agency, ZZ8 8ZZ", "expires_on": "2027-06-01"}
    pages = [form.send(client, **typed, authority=ContentFile(b"Signed", "a.pdf")) for _ in range(2)]
    assert ("Broker has been added already" in pages[1].text, Party.objects.count()) == (True, 1)
