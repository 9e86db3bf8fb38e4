from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image
from pypdf import PdfReader

from customers.actors import COMMAND_LINE
from notifications import pdf
from transition.letters import logo, placeholders
from transition.letters.wording import default_text
from transition.models import Policy
from transition.workflow.administration.distributors import set_up
from transition.workflow.intake.events import withdrawing

POINTS_A_MM = 72 / 25.4


def test_a_batch_is_one_pdf_and_is_posted_together(world):
    points, client = [world.assessed(85), world.assessed(40), world.assessed(40)], world.client(world.officer)
    batch = client.post("/letters/batches/new/22/").url
    late = world.assessed()
    withdrawing.withdraw_case(points[2], world.officer, "Disconnected")
    pages = [page.extract_text() for page in PdfReader(BytesIO(client.post(batch, {"do": "download"}).content)).pages]
    assert [n for n, text in enumerate(pages) if "Our reference" in text] == [0, 4]
    assert points[2] in client.get(batch).text
    client.post(batch, {"do": "posted", "posted_on": "2026-12-21"})
    assert [world.state(p) for p in [*points, late]] == ["awaiting_customer", "aggregated", "withdrawn", "assessed"]


@pytest.mark.parametrize("part", placeholders.PARTS)
def test_the_wording_that_part4_comes_with_passes_its_own_checks(part):
    assert placeholders.faults(part, default_text(part)) == []


def test_new_wording_is_used_from_then_on_and_what_was_sent_is_kept(world):
    before, after, client = world.told(40), world.assessed(40), world.client(world.supervisor)
    text = {
        "version": 0,
        "subject": "Dim newid",
        "body": "Annwyl {name},\r\n\r\n{site_details}\r\n\r\n{finding}\r\n\r\n{rights}",
    }
    assert "Annwyl Invented Customer" in client.post("/settings/22/wording/stays/", {**text, "do": "preview"}).text
    assert client.post("/settings/22/wording/stays/", {**text, "do": "save"}).status_code == 302
    stale = {**text, "subject": "Another", "do": "save"}
    assert "A colleague has saved" in client.post("/settings/22/wording/stays/", stale).text
    world.post_letters()
    sent = [world.case(point).notice.message.rendition for point in (before, after)]
    assert [(letter.subject[:9], letter.facts["wording"]) for letter in sent] == [("We have c", 0), ("Dim newid", 1)]


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("{rights}", "", "must use {rights}"),
        ("{name}", "{nmae}", "has no {nmae}"),
        ("{name}", "{Name}", "Braces"),
        ("{rights}", "See {rights}", "of its own"),
    ],
)
def test_wording_that_would_spoil_a_notice_is_refused(world, old, new, fault):
    subject, body, _ = default_text("proposal")
    form = {"version": 0, "subject": subject, "body": body.replace(old, new), "do": "save"}
    assert fault in world.client(world.supervisor).post("/settings/22/wording/proposal/", form).text


def test_the_pdf_has_the_logo_and_a_long_address_fits_the_window(world):
    Image.new("RGB", (900, 300), "teal").save(picture := BytesIO(), "PNG")
    set_up("22", {"logo": logo.as_svg(SimpleUploadedFile("logo.png", picture.getvalue()))}, COMMAND_LINE)
    document = placeholders.preview("proposal", default_text("proposal"), Policy.objects.get(pk="22"), world.today)
    document["recipient_lines"] = [f"Qq line {n} " + "Qq Llanfairpwllgwyngyll " * 3 for n in range(6)]
    reader, places = PdfReader(BytesIO(pdf.letters([document]))), []

    def note_place(text, page_matrix, text_matrix, *_):
        if "Qq" in text:
            places.append(
                ((page_matrix[4] + text_matrix[4]) / POINTS_A_MM, 297 - (page_matrix[5] + text_matrix[5]) / POINTS_A_MM)
            )

    reader.pages[0].extract_text(visitor_text=note_place)
    assert len(places) >= 6
    assert all(20 <= x <= 110 and 50 <= y <= 85 for x, y in places)
    assert len(reader.pages[0].images) == 1
    assert b"pdfuaid" in reader.root_object["/Metadata"].get_data()
