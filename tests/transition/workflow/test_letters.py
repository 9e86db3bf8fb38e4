from datetime import date
from io import BytesIO

import pytest
from pypdf import PdfReader

from customers.common.errors import Refusal
from tests.support.mail import text_of
from transition.letters.sending import posting
from transition.letters.sending.emailing import send_due


def pdf_text(data):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(BytesIO(data)).pages).split())


@pytest.mark.parametrize(
    ("kva", "cells", "state", "says"),
    [
        (
            85,
            {},
            "awaiting_customer",
            [
                "85.00 kVA, on 3 November 2025",
                "10% of headroom",
                "94 kVA",
                "LV Site Specific Band 2",
                "21 January 2027",
                "not liable",
            ],
        ),
        (40, {}, "aggregated", ["40.00 kVA", "not more than 69 kVA"]),
        (85, {"existing_mic": 120}, "mic_settled", ["already has a capacity of 120 kVA", "1 January 2027"]),
    ],
)
def test_each_notice_goes_as_an_email_and_a_pdf_with_items_a_to_e(world, mail, kva, cells, state, says):
    point = world.assessed(kva, **cells)
    send_due()
    (email,) = mail.to("site1@example.com")
    attached = next(email.iter_attachments()).get_content()
    items = [
        point,
        "1 Example Road",
        "EX00001",
        "Why we are writing",
        "3 November 2025",
        "01632 960000",
        "Maximum Import Capacity",
    ]
    for text in (text_of(email), pdf_text(attached)):
        assert [
            phrase for phrase in [*says, *items, "National Terms of Connection", "Ofgem"] if phrase not in text
        ] == []
        assert "{" not in text
    assert world.state(point) == state
    assert world.case(point).notice.message.rendition.pdf.read() == attached


def test_with_no_mail_server_nothing_is_sent_until_a_person_says_so(world):
    point = world.assessed()
    notice = world.case(point).notice_id
    send_due()
    with pytest.raises(Refusal, match="Download it first"):
        posting.mark_posted([notice], world.officer, world.today)
    posting.print_letter(notice, world.officer)
    assert world.state(point) == "assessed"
    world.go_to(date(2026, 12, 23))
    posting.mark_posted([notice], world.officer, world.today)
    case = world.case(point)
    assert "21 January 2027" in case.notice.message.rendition.subject
    assert (case.state, case.reply_by) == ("awaiting_customer", date(2027, 1, 25))


def test_a_letter_that_is_still_waiting_follows_a_new_contact(world):
    point = world.assessed(contact_email="")
    assert world.case(point).notice.message.channel == "post"
    assert world.update(point, contact_email="late@example.com").notice.message.recipient == "late@example.com"


@pytest.mark.parametrize("name", ["Siân Llŷr-Ŵyn Łukasz", '#panic("x") $y$ *z* {mic} =?utf-8?q?a?=', "山田 🙂"])
def test_a_customers_name_stays_text(world, mail, name):
    world.assessed(contact_name=name)
    send_due()
    (email,) = mail.to("site1@example.com")
    assert f"Dear {name}," in text_of(email)
    reader = PdfReader(BytesIO(next(email.iter_attachments()).get_content()))
    assert reader.root_object["/MarkInfo"]["/Marked"]
    assert "山" in name or name in " ".join(reader.pages[0].extract_text().split())
