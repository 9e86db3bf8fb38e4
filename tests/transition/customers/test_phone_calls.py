"""What an officer can do while the customer is on the phone."""

from datetime import date
from io import BytesIO

from django.core.files.base import ContentFile
from pypdf import PdfReader

from customers.models import Customer
from tests.support.mail import text_of
from tests.support.pages import claims, open_form
from tests.support.world import MIGRATED, SIGNED
from transition.letters.sending import posting
from transition.models import Note, Reply
from transition.workflow.grouping import by_staff


def act(world, point, slug, **typed):
    client = world.client(world.officer)
    return open_form(client, f"/cases/{point}/do/{slug}/").send(client, **typed)


def test_a_letter_is_sent_again_or_copied_and_nothing_else_changes(world, mail):
    point = world.assessed()
    world.send_emails()
    reply_by = world.case(point).reply_by
    world.wait(days=3)
    assert "with its postcode" in act(world, point, "copy", address="Same as site").text
    assert claims(act(world, point, "copy", email="home@example.com", with_link="on"))
    assert claims(act(world, point, "copy", name="Accountant", email="books@example.com"))
    world.send_emails()
    again, copy = (text_of(mail.to(f"{name}@example.com")[0]) for name in ("home", "books"))
    assert "This is a copy of our letter of 21 December 2026" in again
    assert ("/reply/" in again, "/reply/" in copy, "capacity of 94 kVA" in copy) == (True, False, True)
    assert (world.case(point).reply_by, world.case(point).point.contact.email) == (reply_by, "site1@example.com")


def test_an_extended_date_holds_off_silence_and_the_reminder_gives_it(world):
    point = world.told()
    assert "Give a day after" in act(world, point, "extend", reply_by="2027-01-04", reason="Away").text
    assert claims(act(world, point, "extend", reply_by="2027-03-01", reason="Away"))
    world.go_to(date(2027, 3, 1))
    world.sweep()
    assert (world.state(point), "by 1 March 2027" in world.last_letter(point)) == ("awaiting_customer", True)
    world.go_to(date(2027, 3, 2))
    world.sweep()
    assert world.state(point) == "mic_settled"


def test_a_figure_asked_for_during_protection_is_shown_at_the_assessment(world):
    world.go_to(MIGRATED.replace(year=2026, day=2))
    point = world.add(85)
    assert claims(act(world, point, "figure", mic_kva="120"))
    world.go_to(date(2026, 12, 21))
    world.sweep()
    assert (world.case(point).review_reasons, world.case(point).mic_kva) == (["figure_asked_for"], 94)
    assert "Customer asks for</dt><dd>120 kVA" in world.client(world.officer).get(f"/cases/{point}/do/confirm/").text


def test_a_reply_is_recorded_with_its_day_and_its_signed_form(world):
    point = world.told()
    world.go_to(date(2027, 1, 6))
    typed = {"kind": "agrees", "via": "post", "received_on": "2026-12-29"}
    assert "An agreement records who gave it" in act(world, point, "reply", **typed).text
    assert "Its notice left on" in act(world, point, "reply", **typed | SIGNED | {"received_on": "2026-12-01"}).text
    assert claims(act(world, point, "reply", **typed, **SIGNED, signed_form=ContentFile(b"Signed", "slip.pdf")))
    assert (Reply.objects.get().received_on, Note.objects.get().file.read()) == (date(2026, 12, 29), b"Signed")
    assert world.case(point).effective_from == date(2027, 2, 1)


def test_our_own_proposal_is_revised_with_no_dispute(world):
    point = world.told()
    assert claims(act(world, point, "revise", mic_kva="100", reason="A new oven"))
    assert "This takes the place of our proposal of 21 December 2026" in world.last_letter(point)
    assert not world.case(point).events.filter(to_state="disputed").exists()


def test_a_contact_who_wants_post_in_large_print_gets_it_with_a_slip(world, mail):
    point = world.assessed(contact_name="Owner")
    assert claims(act(world, point, "details", wants_post="on", large_print="on"))
    world.update(point, contact_phone="01632 960111")
    world.update(point, contact_name="OWNER", contact_email="moved@example.com")
    world.update(point, contact_name="Owner", contact_email="site1@example.com")
    world.send_emails()
    pages, sizes = (
        PdfReader(BytesIO(posting.print_letter(world.case(point).notice_id, world.officer).pdf.read())).pages,
        {},
    )
    pages[0].extract_text(visitor_text=lambda text, _, __, ___, size: sizes.setdefault(text.strip(), size))
    assert (mail.to("site1@example.com"), sizes["Dear Owner,"]) == ([], 16)
    assert "I agree to a capacity of 94 kVA" in " ".join(page.extract_text() for page in pages)


def test_a_copy_for_all_a_customers_sites_leaves_out_one_that_is_no_longer_theirs(world, mail):
    points = world.chain(3)
    world.send_emails()
    by_staff.take_out_of_group(world.case(points[0]).point.site_id, world.officer)
    assert claims(act(world, points[1], "copy", email="board@example.com", with_link="on", all_sites="on"))
    world.send_emails()
    (copy,) = mail.to("board@example.com")
    assert [point in text_of(copy) for point in points] == [False, True, True]


def test_a_date_that_one_site_has_can_be_given_to_the_customers_others(world):
    points = world.chain(2)
    world.post_letters()
    for all_sites in (None, "on"):
        assert claims(act(world, points[0], "extend", reply_by="2027-03-01", reason="Away", all_sites=all_sites))
    assert {world.case(point).reply_by for point in points} == {date(2027, 3, 1)}


def test_a_copy_says_that_the_reply_date_has_been_extended(world):
    point = world.told()
    act(world, point, "extend", reply_by="2027-03-01", reason="Away")
    act(world, point, "copy")
    assert "The reply date is now 1 March 2027." in world.last_letter(point)


def test_a_letter_with_no_address_is_one_piece_of_work(world):
    world.assessed(postcode="", contact_email="")
    client = world.client(world.officer)
    work = client.get("/").text
    assert ("Find an address for a letter" in work, "Print and post letters" in work) == (True, False)
    assert "To print (0)" in client.get("/letters/").text


def test_a_name_typed_while_adding_to_a_group_that_has_none_is_kept(world):
    world.chain(1)
    site_id = world.case(world.add()).point.site_id
    by_staff.put_in_group([site_id], world.officer, "CHAIN", "Invented Shops")
    assert Customer.objects.get().name == "Invented Shops"
